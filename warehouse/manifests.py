"""The `manifest.json` of a load or a run. With the Parquet files beside it, it is the truth."""

import json
from datetime import date
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import AwareDatetime, BaseModel, ConfigDict

from ..settings.errors import WarehouseError

FORMAT_VERSION = 1
_FILE_NAME = "manifest.json"


class Record(BaseModel):
    model_config = ConfigDict(frozen=True)


class StoredFile(Record):
    rows: int
    sha256: str


class Check(Record):
    name: str
    status: Literal["passed", "warning"]
    dataset: str | None = None
    column_name: str | None = None
    failing_rows: int | None = None
    message: str | None = None


class Manifest(Record):
    format_version: int = FORMAT_VERSION
    files: dict[str, StoredFile]
    """By name, without `.parquet`."""
    checks: list[Check]

    @classmethod
    def read(cls, folder: Path) -> Self:
        path = folder / _FILE_NAME
        try:
            values = json.loads(path.read_bytes())
            if values["format_version"] > FORMAT_VERSION:
                raise WarehouseError(
                    f"{path} is in format {values['format_version']}, and this descalce reads "
                    f"up to {FORMAT_VERSION}. Upgrade descalce."
                )
            return cls.model_validate(values)
        except (FileNotFoundError, ValueError, KeyError, TypeError) as error:
            raise WarehouseError(f"{path} is missing or damaged: restore it.") from error

    def write(self, folder: Path) -> None:
        (folder / _FILE_NAME).write_text(self.model_dump_json(indent=1), encoding="utf-8")


class Snapshot(Record):
    as_of: date
    rows: int
    content: str
    """The rows' content hash."""


class Load(Manifest):
    load_id: str
    sequence: int
    dataset: str
    file: str | None
    file_sha256: str | None
    known_at: AwareDatetime
    loaded_at: AwareDatetime
    first_date: date
    last_date: date
    snapshots: list[Snapshot]
    """Empty for a series."""
    part: str | None = None
    """The part of its snapshots that it holds; None for the whole of them."""
    declared_parts: list[str] = []
    extra_columns: list[str]


class Step(Record):
    step: str
    method_version: int
    status: Literal["finished", "skipped", "failed"]
    reason: str | None = None
    seconds: float = 0.0


class InputUsed(Record):
    dataset: str
    currency: str | None = None
    dated: date
    age_days: int


class Fingerprints(Record):
    fingerprint: str
    inputs_fingerprint: str
    settings_fingerprint: str
    methods_fingerprint: str


class Run(Manifest):
    run_id: str
    as_of: date
    version: int | None = None
    status: Literal["finished", "failed"]
    known_at: AwareDatetime | None
    last_load: int
    """With `known_at`, this names exactly the loads that the run could see."""
    started_at: AwareDatetime
    finished_at: AwareDatetime
    fingerprints: Fingerprints
    settings: dict[str, Any]
    libraries: dict[str, str]
    inputs: list[InputUsed]
    steps: list[Step]
