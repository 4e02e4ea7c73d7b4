"""What a set of loads says, once later ones have replaced earlier ones."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

import pyarrow as pa

from ..settings.workspace import Workspace
from .datasets import DATASETS
from .declarations import Dataset
from .hashing import content_hash, value_hash
from .manifests import Load, Snapshot
from .sql import identifier, literal, memory_database, select_files
from .storage import parquet_path, published_folders

ROWS, REJECTED = "rows", "rejected"


def loads_folder(workspace: Workspace) -> Path:
    return workspace.warehouse / "loads"


def replaces(later: Load, earlier: Load) -> bool:
    """A part replaces itself, a whole snapshot, and any part that is no longer declared."""
    return earlier.part == later.part or earlier.part not in later.declared_parts


@dataclass(frozen=True)
class KnownInputs:
    folders: dict[str, Path]
    """By load id."""
    loads: list[Load]
    until: date = date.max
    """Rows dated later are out of sight."""

    @classmethod
    def stored(cls, workspace: Workspace) -> "KnownInputs":
        folders = published_folders(loads_folder(workspace))
        loads = [Load.read(folder) for folder in folders]
        return cls({load.load_id: at for load, at in zip(loads, folders, strict=True)}, loads)

    @property
    def last_sequence(self) -> int:
        return max((load.sequence for load in self.loads), default=0)

    def seen_from(
        self,
        until: date = date.max,
        known_at: datetime | None = None,
        last_sequence: int | None = None,
    ) -> "KnownInputs":
        loads = [
            load
            for load in self.loads
            if (known_at is None or load.known_at <= known_at)
            and (last_sequence is None or load.sequence <= last_sequence)
        ]
        return KnownInputs(self.folders, loads, min(until, self.until))

    def plus(self, load: Load, folder: Path) -> "KnownInputs":
        return KnownInputs(self.folders | {load.load_id: folder}, [*self.loads, load], self.until)

    def loads_of(self, dataset: Dataset) -> list[Load]:
        """Return the loads with rows in sight, each prevailing over those before it."""
        return sorted(
            (
                load
                for load in self.loads
                if load.dataset == dataset.name and load.first_date <= self.until
            ),
            key=lambda load: (load.known_at, load.sequence),
        )

    def snapshots(self, dataset: Dataset) -> dict[date, list[tuple[Load, Snapshot]]]:
        """Return the snapshot in force for each date, or its parts, oldest date first."""
        in_force: dict[date, list[tuple[Load, Snapshot]]] = {}
        for load in self.loads_of(dataset):
            for snapshot in load.snapshots:
                if snapshot.as_of <= self.until:
                    earlier = in_force.get(snapshot.as_of, [])
                    kept = [(other, part) for other, part in earlier if not replaces(load, other)]
                    in_force[snapshot.as_of] = [*kept, (load, snapshot)]
        return dict(sorted(in_force.items()))

    def missing_parts(self, dataset: Dataset) -> dict[date, list[str]]:
        """Return the declared parts that have not arrived, for each date that lacks any."""
        missing = {}
        for day, parts in self.snapshots(dataset).items():
            arrived = {load.part for load, _ in parts}
            newest, _ = parts[-1]
            if lacking := [part for part in newest.declared_parts if part not in arrived]:
                missing[day] = lacking
        return missing

    def query(self, dataset: Dataset, only: date | None = None) -> str:
        """Return SQL for the rows in force: all of them, or `only` one snapshot."""
        if dataset.is_snapshot:
            return self._snapshot_query(dataset, only)
        return self._series_query(dataset)

    def rows(self, dataset: Dataset, only: date | None = None) -> pa.Table:
        key = ", ".join(map(identifier, dataset.key))
        with memory_database() as database:
            return database.sql(
                f"FROM ({self.query(dataset, only)}) ORDER BY {key}"
            ).to_arrow_table()

    def fingerprint(self) -> str:
        """Hash every row in sight. Earlier snapshots count: anchors and migration read them."""
        contents = {}
        for dataset in DATASETS.values():
            if not self.loads_of(dataset):
                continue
            if dataset.is_snapshot:
                missing = self.missing_parts(dataset)
                contents[dataset.name] = {
                    str(day): sorted(part.content for _, part in parts) + missing.get(day, [])
                    for day, parts in self.snapshots(dataset).items()
                }
            else:
                contents[dataset.name] = content_hash(dataset, self.rows(dataset))
        return value_hash(contents)

    def _files(self, dataset: Dataset, load_ids: Iterable[str]) -> str:
        files = [parquet_path(self.folders[load_id], ROWS) for load_id in dict.fromkeys(load_ids)]
        return f"SELECT * FROM ({select_files(files, dataset.stored_columns)})"

    def _snapshot_query(self, dataset: Dataset, only: date | None) -> str:
        chosen = [
            (load.load_id, day)
            for day, parts in self.snapshots(dataset).items()
            for load, _ in parts
            if only in (None, day)
        ]
        rows = self._files(dataset, (load_id for load_id, _ in chosen))
        if not chosen:
            return rows
        pairs = ", ".join(f"({literal(load_id)}, DATE '{day}')" for load_id, day in chosen)
        return f"{rows} SEMI JOIN (VALUES {pairs}) in_force(load_id, as_of) USING (load_id, as_of)"

    def _series_query(self, dataset: Dataset) -> str:
        load_ids = [load.load_id for load in self.loads_of(dataset)]
        rows = f"{self._files(dataset, load_ids)} WHERE date <= DATE '{self.until}'"
        if len(load_ids) < 2:
            return rows
        precedence = f"list_position([{', '.join(map(literal, load_ids))}], load_id)"
        key = ", ".join(map(identifier, dataset.key))
        # rank, not row_number: one load may hold two ratings for a borrower and day.
        return f"{rows} QUALIFY rank() OVER (PARTITION BY {key} ORDER BY {precedence} DESC) = 1"
