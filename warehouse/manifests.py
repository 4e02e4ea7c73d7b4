"""The `manifest.json` of a load, a run or a mark. With its Parquet files, it is the truth."""

import hashlib
import json
from datetime import date
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field, WrapValidator, model_validator
from pydantic_core import to_json

from ..settings.errors import WarehouseError
from ..settings.messages import Message, messages_in
from .declarations import ResultTable

FORMAT_VERSION = 1
MANIFEST, CHECKSUMS = "manifest.json", "SHA256SUMS"


def refuse_newer_format(path: Path, version: int) -> None:
    if version > FORMAT_VERSION:
        raise WarehouseError(
            f"{path} is in format {version}, and this descalce reads up to {FORMAT_VERSION}. "
            "Upgrade descalce."
        )


Text = Annotated[
    str, WrapValidator(lambda text, check: text if isinstance(text, Message) else check(text))
]
"""Plain text, or a `Message`, which pydantic would otherwise strip of its code."""


class Record(BaseModel):
    model_config = ConfigDict(frozen=True)


class StoredFile(Record):
    rows: int
    sha256: str


class CodedMessage(Record):
    code: str
    parameters: dict[str, Any] = {}
    """As JSON has them. A message among them is its English text, and has an entry of its own."""

    @classmethod
    def of(cls, message: Message) -> Self:
        parameters = json.loads(to_json(message.parameters, inf_nan_mode="strings"))
        return cls(code=message.code, parameters=parameters)


class Check(Record):
    name: str
    status: Literal["passed", "warning"]
    dataset: str | None = None
    column_name: str | None = None
    failing_rows: int | None = None
    message: Text | None = None


class Manifest(Record):
    id_field: ClassVar[str]
    """The field that its folder is named after."""

    format_version: int = FORMAT_VERSION
    files: dict[str, StoredFile] = {}
    """By name, without `.parquet`."""
    checks: list[Check] = []
    messages: dict[str, CodedMessage] | None = None
    """By their English text, the messages of its checks, steps and tables. None in release 1."""

    @model_validator(mode="before")
    @classmethod
    def _code_messages(cls, values: Any) -> Any:
        """Take `Message`s as `messages`, and add those of the checks and steps."""
        if not isinstance(values, dict) or not isinstance(given := values.get("messages"), dict):
            return values
        texts = [*given.values()]
        texts += [each.message for each in values.get("checks", ()) if isinstance(each, Check)]
        texts += [each.reason for each in values.get("steps", ()) if isinstance(each, Step)]
        coded = {text: CodedMessage.of(text) for text in sorted(set(messages_in(tuple(texts))))}
        return values | {"messages": given | coded}

    @classmethod
    def read(cls, folder: Path) -> Self:
        path = folder / MANIFEST
        try:
            values = json.loads(path.read_bytes())
            refuse_newer_format(path, values["format_version"])
            manifest = cls.model_validate(values)
        except (FileNotFoundError, ValueError, KeyError, TypeError) as error:
            raise WarehouseError(f"{path} is missing or damaged: restore it.") from error
        # A copy beside its original would count every row twice.
        if (own_name := getattr(manifest, cls.id_field)) != folder.name:
            raise WarehouseError(
                f"{folder} holds {own_name}: give it that name, or move it out of the warehouse."
            )
        return manifest

    def write(self, folder: Path) -> None:
        written = self.model_dump_json(indent=1).encode()
        (folder / MANIFEST).write_bytes(written)
        (folder / CHECKSUMS).write_bytes(self.checksums(written))

    def checksums(self, written: bytes) -> bytes:
        """Return the hashes of the manifest as written and of its files, for `sha256sum -c`."""
        lines = [f"{hashlib.sha256(written).hexdigest()}  {MANIFEST}\n"]
        lines += [f"{file.sha256}  {name}.parquet\n" for name, file in self.files.items()]
        return "".join(lines).encode()


class Snapshot(Record):
    as_of: date
    rows: int
    content: str
    """The rows' content hash, whatever their date."""


class Load(Manifest):
    id_field = "load_id"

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
    same_rows_as: str | None = None
    """An earlier load whose file holds this snapshot, line for line, under another date."""


class Step(Record):
    step: str
    method_version: int
    fingerprint: str | None = None
    """A hash of its method and of those of all that it reads. None in release 1."""
    status: Literal["finished", "skipped", "failed"]
    reason: Text | None = None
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
    id_field = "run_id"

    run_id: str
    as_of: date
    version: int | None = None
    status: Literal["finished", "failed"]
    known_at: AwareDatetime | None
    last_load: int
    """With `known_at`, this names exactly the loads and withdrawals that the run could see."""
    loads_hash: str | None = None
    """It shows that those loads are still the stored ones, with no row read."""
    started_at: AwareDatetime
    finished_at: AwareDatetime
    fingerprints: Fingerprints
    settings: dict[str, Any]
    libraries: dict[str, str]
    inputs: list[InputUsed]
    steps: list[Step]
    methods: dict[str, int | str] | None = None
    plugin_tables: list[ResultTable] = []
    """Their declarations, so that they can be read when the plug-in has gone."""
    pruned: dict[str, StoredFile] = Field(default={}, exclude=True)
    """Files that a pruning has freed. `runs_of` moves them here from `files`."""

    @property
    def versions(self) -> dict[str, int | str]:
        """The versions of its analyses, and of the shared values that were past their first."""
        return self.methods or {step.step: step.method_version for step in self.steps}


class Mark(Manifest):
    id_field = "mark_id"

    mark_id: str
    sequence: int
    """Its place among the marks of its kind."""
    marked_at: AwareDatetime
    marked_by: str
    note: str | None = None


class Withdrawal(Mark):
    """It takes its sequence from the loads' own, so that a run's `last_load` covers both."""

    load_id: str


class Approval(Mark):
    run_id: str
    as_of: date


class Pruning(Mark):
    tables: dict[str, list[str]]
    """By run id, the tables whose files are freed."""
