"""What a set of loads says, once later ones have replaced earlier ones."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ..settings.errors import WarehouseError
from ..settings.workspace import Workspace
from .datasets import DATASETS
from .declarations import Dataset
from .hashing import file_hash, value_hash
from .manifests import MANIFEST, Load, Run, Snapshot, Withdrawal
from .marks import mark_folders
from .ordering import in_key_order
from .scratch import scratch_folder, spilling_database
from .series import Series, SeriesHashes
from .sql import identifier, literal, memory_database, read_files, select_files
from .storage import check_format, parquet_columns, parquet_path, published_folders

ROWS, REJECTED = "rows", "rejected"
MOST_ROWS_HELD = 200_000
"""A longer series, such as a retail bank's ratings, is not kept in memory for its fingerprint."""


class _File(NamedTuple):
    load_id: str
    folder: Path
    extra_columns: tuple[str, ...]


_Files = tuple[_File, ...]
"""The later prevails."""


def loads_folder(workspace: Workspace) -> Path:
    return workspace.warehouse / "loads"


def replaces(later: Load, earlier: Load) -> bool:
    """A part replaces itself, a whole snapshot, and any part that is no longer declared."""
    return earlier.part == later.part or earlier.part not in later.declared_parts


@dataclass(frozen=True)
class KnownInputs:
    folders: dict[str, Path]
    """By load id."""
    recorded: list[Load]
    """The withdrawn ones too."""
    until: date = date.max
    """Rows dated later are out of sight."""
    withdrawals: list[Withdrawal] = field(default_factory=list)
    held_back: dict[str, date] = field(default_factory=dict)
    """Datasets that go out of sight before `until`."""

    @classmethod
    def stored(cls, workspace: Workspace) -> "KnownInputs":
        check_format(workspace)
        # Under no lock, so a listing may catch a load and miss the one before it: list again.
        while True:
            listing = _listing(workspace)
            loads = [Load.read(folder) for folder in listing[0]]
            withdrawals = [Withdrawal.read(folder) for folder in listing[1]]
            if listing == _listing(workspace):
                folders = {load.load_id: at for load, at in zip(loads, listing[0], strict=True)}
                return cls(folders, loads, withdrawals=withdrawals)

    @classmethod
    def read_by(cls, workspace: Workspace, run: Run) -> "KnownInputs":
        """Return the loads that a stored run knew of. Refuse any that took a lost one's place."""
        inputs = cls.stored(workspace).seen_from(run.as_of, run.known_at, run.last_load)
        # The rows are hashed only if the loads differ, as when a lost file was loaded again.
        same_loads = inputs.loads_hash() == run.loads_hash
        if not same_loads and inputs.fingerprint() != run.fingerprints.inputs_fingerprint:
            raise WarehouseError(
                f"The stored loads are not the inputs that run {run.run_id} read. Restore what is "
                "missing from a backup, or run its date again."
            )
        return inputs

    @cached_property
    def loads(self) -> list[Load]:
        withdrawn = {withdrawal.load_id for withdrawal in self.withdrawals}
        return [load for load in self.recorded if load.load_id not in withdrawn]

    @property
    def last_sequence(self) -> int:
        return max((each.sequence for each in (*self.recorded, *self.withdrawals)), default=0)

    def seen_from(
        self,
        until: date = date.max,
        known_at: datetime | None = None,
        last_sequence: int | None = None,
    ) -> "KnownInputs":
        def was_known(sequence: int, since: datetime) -> bool:
            in_time = known_at is None or since <= known_at
            return in_time and (last_sequence is None or sequence <= last_sequence)

        return replace(
            self,
            recorded=[load for load in self.recorded if was_known(load.sequence, load.known_at)],
            withdrawals=[it for it in self.withdrawals if was_known(it.sequence, it.marked_at)],
            until=min(until, self.until),
        )

    def plus(self, load: Load, folder: Path) -> "KnownInputs":
        folders = self.folders | {load.load_id: folder}
        return replace(self, folders=folders, recorded=[*self.recorded, load])

    def taking(self, datasets: Iterable[Dataset], other: "KnownInputs") -> "KnownInputs":
        """Return these inputs, with some datasets as another view has them."""
        theirs = {dataset.name: other._horizon(dataset) for dataset in datasets}
        loads = [load for load in self.loads if load.dataset not in theirs]
        loads += [load for load in other.loads if load.dataset in theirs]
        folders = self.folders | other.folders
        return KnownInputs(folders, loads, self.until, held_back=self.held_back | theirs)

    def loads_of(self, dataset: Dataset) -> list[Load]:
        """Return the loads with rows in sight, each prevailing over those before it."""
        horizon = self._horizon(dataset)
        return [load for load in self._in_order(dataset) if load.first_date <= horizon]

    def snapshots(self, dataset: Dataset) -> dict[date, list[tuple[Load, Snapshot]]]:
        """Return the snapshot in force for each date, or its parts, oldest date first."""
        in_force: dict[date, list[tuple[Load, Snapshot]]] = {}
        for load in self.loads_of(dataset):
            for snapshot in load.snapshots:
                if snapshot.as_of <= self._horizon(dataset):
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
        return _series_query(dataset, self._files(self.loads_of(dataset)), self._horizon(dataset))

    def rows(self, dataset: Dataset, only: date | None = None) -> pa.Table:
        if dataset.is_snapshot:
            files = self._files(load for load, _ in self._chosen(dataset, only))
            return _read(dataset, self.query(dataset, only), files)
        rows = self._series(dataset).until(self._horizon(dataset))
        extra = [name for load in self.loads_of(dataset) for name in load.extra_columns]
        in_sight = {*dataset.schema.names, *extra}
        return rows.select([name for name in rows.column_names if name in in_sight])

    def fingerprint(self, datasets: Iterable[Dataset] = DATASETS.values()) -> str:
        """Hash every row in sight. Earlier snapshots count: anchors and migration read them."""
        contents = {}
        for dataset in datasets:
            if not self.loads_of(dataset):
                continue
            if dataset.is_snapshot:
                missing = self.missing_parts(dataset)
                contents[dataset.name] = {
                    str(day): sorted(part.content for _, part in parts) + missing.get(day, [])
                    for day, parts in self.snapshots(dataset).items()
                }
            else:
                contents[dataset.name] = self._hashes(dataset).hashes(self._horizon(dataset))
        return value_hash(contents)

    def loads_hash(self) -> str:
        """Hash the loads in force and their files. If it is the same, so is the fingerprint."""
        return value_hash(
            {it.load_id: sorted(file.sha256 for file in it.files.values()) for it in self.loads}
        )

    def _horizon(self, dataset: Dataset) -> date:
        return min(self.until, self.held_back.get(dataset.name, date.max))

    def _in_order(self, dataset: Dataset) -> list[Load]:
        loads = (load for load in self.loads if load.dataset == dataset.name)
        return sorted(loads, key=lambda load: (load.known_at, load.sequence))

    def _files(self, loads: Iterable[Load]) -> _Files:
        holders = {load.same_rows_as or load.load_id: load.extra_columns for load in loads}
        if lost := holders.keys() - self.folders.keys():
            raise WarehouseError(f"The load {min(lost)} is missing from the warehouse: restore it.")
        return tuple(
            _File(load_id, _undamaged(self.folders[load_id]), tuple(extra))
            for load_id, extra in holders.items()
        )

    def _series(self, dataset: Dataset) -> Series:
        return _whole_series(dataset, self._files(self._in_order(dataset)))

    def _hashes(self, dataset: Dataset) -> SeriesHashes:
        loads = self._in_order(dataset)
        is_long = dataset.large and sum(load.files[ROWS].rows for load in loads) > MOST_ROWS_HELD
        return (_stored_series if is_long else _whole_series)(dataset, self._files(loads))

    def _chosen(self, dataset: Dataset, only: date | None) -> list[tuple[Load, date]]:
        return [
            (load, day)
            for day, parts in self.snapshots(dataset).items()
            for load, _ in parts
            if only in (None, day)
        ]

    def _snapshot_query(self, dataset: Dataset, only: date | None) -> str:
        chosen = self._chosen(dataset, only)
        own = [(load, day) for load, day in chosen if not load.same_rows_as]
        query = _all_rows(dataset, self._files(load for load, _ in own))
        if only:
            # A join would shuffle the rows, which are stored in order.
            query += f" WHERE as_of = DATE '{only}'"
        elif own:
            pairs = ", ".join(f"({literal(load.load_id)}, DATE '{day}')" for load, day in own)
            query += f" SEMI JOIN (VALUES {pairs}) in_force(load_id, as_of) USING (load_id, as_of)"
        if repeats := [load for load, _ in chosen if load.same_rows_as]:
            labels = ", ".join(
                f"({literal(load.same_rows_as)}, {literal(load.load_id)}, DATE '{load.last_date}')"
                for load in repeats
            )
            query += f""" UNION ALL BY NAME
                SELECT held.* REPLACE (repeated.id AS load_id, repeated.dated AS as_of)
                FROM ({_all_rows(dataset, self._files(repeats))}) held
                JOIN (VALUES {labels}) repeated(holder, id, dated)
                ON held.load_id = repeated.holder"""
        return query


def without_labels(query: str) -> str:
    """Leave out the columns that say where a row came from, which no hash reads."""
    return f"SELECT * EXCLUDE (load_id, line) FROM ({query})"


def _listing(workspace: Workspace) -> tuple[list[Path], list[Path]]:
    return published_folders(loads_folder(workspace)), mark_folders(workspace, Withdrawal)


@cache
def _undamaged(folder: Path) -> Path:
    """Parquet reads a changed byte as another number. A staged load has no manifest yet."""
    path = parquet_path(folder, ROWS)
    if (folder / MANIFEST).exists() and not (
        path.is_file() and file_hash(path) == Load.read(folder).files[ROWS].sha256
    ):
        raise WarehouseError(
            f"{path} is missing, or has changed since it was stored. Restore it from a backup, "
            f"or `descalce withdraw {folder.name}` and load its file again."
        )
    return folder


def _all_rows(dataset: Dataset, files: _Files) -> str:
    by_renaming: dict[tuple[tuple[str, str], ...], list[Path]] = {(): []}
    for file in files:
        paths = by_renaming.setdefault(_renamed(dataset, file.extra_columns), [])
        paths.append(parquet_path(file.folder, ROWS))
    queries = [select_files(by_renaming.pop(()), dataset.stored_columns)]
    for renamed, paths in by_renaming.items():
        old = ", ".join(identifier(name) for name, _ in renamed)
        new = ", ".join(f"{identifier(name)} AS {identifier(to)}" for name, to in renamed)
        queries.append(f"SELECT * EXCLUDE ({old}), {new} FROM {read_files(paths)}")
    return f"SELECT * FROM ({' UNION ALL BY NAME '.join(queries)})"


def _renamed(dataset: Dataset, extra_columns: tuple[str, ...]) -> tuple[tuple[str, str], ...]:
    """Give new names to a load's text columns whose names were declared after it was stored."""
    return tuple(
        (name, dataset.free_name(name, extra_columns))
        for name in extra_columns
        if name.casefold() in dataset.names
    )


def _series_query(dataset: Dataset, files: _Files, until: date) -> str:
    rows = f"{_all_rows(dataset, files)} WHERE date <= DATE '{until}'"
    if len(files) < 2:
        return rows
    precedence = f"list_position([{', '.join(literal(file.load_id) for file in files)}], load_id)"
    key = ", ".join(map(identifier, dataset.key))
    # rank, not row_number: one load may hold two ratings for a borrower and day.
    return f"{rows} QUALIFY rank() OVER (PARTITION BY {key} ORDER BY {precedence} DESC) = 1"


def _read(dataset: Dataset, query: str, files: _Files) -> pa.Table:
    """Sorted in Arrow, which moves only the keys to find the order: DuckDB moves every column.

    DuckDB would also write out, row by row, the columns that none of the `files` has.
    """
    if not files:
        return dataset.schema.empty_table()
    stored = {
        name
        for file in files
        for name in parquet_columns(file.folder, ROWS)
        if name not in file.extra_columns
    }
    absent = [it for it in dataset.columns if it.optional and it.name not in stored]
    left_out = f"EXCLUDE ({', '.join(identifier(it.name) for it in absent)})" if absent else ""
    with memory_database() as database:
        rows = database.sql(f"SELECT * {left_out} FROM ({query})").to_arrow_table()
    return with_empty_columns(dataset, in_key_order(dataset, rows))


def with_empty_columns(dataset: Dataset, rows: pa.Table) -> pa.Table:
    """Add the declared columns that the rows lack."""
    absent = [column for column in dataset.columns if column.name not in rows.column_names]
    # One buffer serves them all, and the system gives it no memory since it is never written.
    zeros = pa.py_buffer(np.zeros(len(rows) + 1, np.int64))
    for column in absent:
        buffers = [zeros] * column.arrow_type.num_buffers
        nothing = pa.Array.from_buffers(column.arrow_type, len(rows), buffers, len(rows))
        rows = rows.add_column(dataset.names.index(column.name), column.name, nothing)
    return rows


@lru_cache(maxsize=6)
def _whole_series(dataset: Dataset, files: _Files) -> Series:
    """Stored files never change, so the dates of a backfill share one reading of them."""
    return Series(dataset, _read(dataset, _series_query(dataset, files, date.max), files))


@lru_cache(maxsize=6)
def _stored_series(dataset: Dataset, files: _Files) -> SeriesHashes:
    rows = without_labels(_series_query(dataset, files, date.max))
    workspace = Workspace(files[0].folder.parents[2])

    def between(first: date, last: date) -> pa.Table:
        with scratch_folder(workspace) as scratch, spilling_database(scratch) as database:
            return database.sql(
                f"{rows} WHERE date BETWEEN '{first}' AND '{last}'"
            ).to_arrow_table()

    with memory_database() as database:
        days = database.sql(f"SELECT DISTINCT date FROM ({_all_rows(dataset, files)})").fetchall()
    return SeriesHashes(dataset, sorted(day for (day,) in days), between)
