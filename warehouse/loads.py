"""Storing validated files as loads."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from ..settings.errors import DataRefused
from ..settings.workspace import Workspace
from . import meta
from .datasets import DATASETS
from .declarations import AS_OF, LOAD_ID, Dataset
from .hashing import content_hash, file_hash
from .known_inputs import REJECTED, ROWS, KnownInputs, in_key_order, loads_folder, replaces
from .listing import refuse_if_any_lost
from .manifests import Check, Load, Snapshot
from .sql import identifier, memory_database
from .storage import locked, parquet_path, publish, read_parquet, write_parquet


@dataclass(frozen=True)
class Accepted:
    """A file that passed its checks, or an empty snapshot."""

    dataset: Dataset
    rows: pa.Table
    """The dataset's columns that the file has, its other columns as text, and `line`."""
    file: str | None = None
    file_sha256: str | None = None
    rejected: pa.Table | None = None
    """`line`, `column_name`, `value` and `reason` of each row that was set aside."""
    checks: list[Check] = field(default_factory=list)
    empty_as_of: date | None = None
    part: str | None = None
    """Which of `declared_parts` the file is. A whole snapshot has neither."""
    declared_parts: list[str] = field(default_factory=list)

    @classmethod
    def empty(cls, dataset: Dataset, as_of: date) -> "Accepted":
        return cls(
            dataset, dataset.schema.empty_table().drop_columns(LOAD_ID.name), empty_as_of=as_of
        )


@dataclass(frozen=True)
class StagedLoad:
    load: Load
    """Its sequence and times are set when it is committed."""
    folder: Path


def stage_load(accepted: Accepted, staging: Path) -> StagedLoad:
    dataset, rows = accepted.dataset, in_key_order(accepted.dataset, accepted.rows)
    load_id = f"{dataset.name}-{secrets.token_hex(6)}"
    folder = staging / load_id
    folder.mkdir()
    files = {ROWS: write_parquet(_labelled(rows, **{LOAD_ID.name: load_id}), folder, ROWS)}
    if accepted.rejected is not None and accepted.rejected.num_rows:
        rejected = _labelled(
            accepted.rejected, load_id=load_id, dataset=dataset.name, file=accepted.file
        )
        files[REJECTED] = write_parquet(rejected.select(meta.REJECTED_ROWS.names), folder, REJECTED)

    dates = sorted(rows[dataset.date_column].unique().to_pylist()) or [accepted.empty_as_of]
    now = datetime.now(UTC)
    load = Load(
        load_id=load_id,
        sequence=0,
        dataset=dataset.name,
        file=accepted.file,
        file_sha256=accepted.file_sha256,
        known_at=now,
        loaded_at=now,
        first_date=dates[0],
        last_date=dates[-1],
        snapshots=[_snapshot(dataset, rows, day) for day in dates if dataset.is_snapshot],
        part=accepted.part,
        declared_parts=accepted.declared_parts,
        extra_columns=[name for name in rows.column_names if name not in dataset.schema.names],
        files=files,
        checks=accepted.checks,
        messages={},
    )
    return StagedLoad(load, folder)


def commit_loads(
    workspace: Workspace,
    staged: Sequence[StagedLoad],
    known_at: datetime | None = None,
    replace: bool = False,
) -> list[Load | None]:
    """Publish staged loads in order. One that changes nothing is not stored, and gives None.

    Unless `replace`, a snapshot that shares no id with the one it would replace refuses them all.
    """
    with locked(workspace, "loads"):
        known = KnownInputs.stored(workspace)
        refuse_if_any_lost(workspace)
        now = datetime.now(UTC)
        # Never before an earlier load, so that a clock set back cannot undo a correction.
        known_at = known_at or max([now, *(load.known_at for load in known.recorded)])
        outcomes: list[Load | None] = []
        for candidate in staged:
            # Against the loads that still stand, even where a backdated one predates a withdrawal.
            before = KnownInputs(known.folders, known.loads).seen_from(known_at=known_at)
            if _changes_nothing(candidate, before):
                outcomes.append(None)
                continue
            if not replace:
                _refuse_if_disjoint(candidate, before)
            stamps = {"sequence": known.last_sequence + 1, "known_at": known_at, "loaded_at": now}
            load = _stored_once(candidate, known).model_copy(update=stamps)
            known = known.plus(load, candidate.folder)
            outcomes.append(load)
        for candidate, load in zip(staged, outcomes, strict=True):
            if load is not None:
                load.write(candidate.folder)
                publish(candidate.folder, loads_folder(workspace) / load.load_id)
        return outcomes


def _labelled(rows: pa.Table, **labels: str | None) -> pa.Table:
    for name, label in labels.items():
        rows = rows.append_column(name, pa.repeat(pa.scalar(label, pa.string()), rows.num_rows))
    return rows


def _on(rows: pa.Table, day: date) -> pa.Table:
    return rows.filter(pc.field("as_of") == day)


def _snapshot(dataset: Dataset, rows: pa.Table, day: date) -> Snapshot:
    # Older loads hold tentative columns as unused text, and must not pass for the same content.
    marked = {it.name: f"{it.name} (in use)" for it in dataset.columns if it.tentative}
    rows = _on(rows, day).rename_columns([marked.get(name, name) for name in rows.column_names])
    return Snapshot(as_of=day, rows=rows.num_rows, content=content_hash(dataset, rows))


def _stored_once(candidate: StagedLoad, known: KnownInputs) -> Load:
    """If a snapshot repeats an earlier date's line for line, keep only its date and its id."""
    load, labels = candidate.load, [AS_OF.name, LOAD_ID.name]
    contents = [snapshot.content for snapshot in load.snapshots if snapshot.rows]
    holders = [
        earlier
        for earlier in known.recorded
        if earlier.dataset == load.dataset
        and not earlier.same_rows_as
        and [snapshot.content for snapshot in earlier.snapshots] == contents
    ]
    if len(contents) != 1 or not holders:
        return load
    holder = max(holders, key=lambda earlier: earlier.sequence)
    folder = known.folders[holder.load_id]
    # A damaged file is no place for rows that have just arrived whole.
    if file_hash(parquet_path(folder, ROWS)) != holder.files[ROWS].sha256:
        return load
    rows = read_parquet(candidate.folder, ROWS)
    if not rows.drop_columns(labels).equals(read_parquet(folder, ROWS).drop_columns(labels)):
        return load
    files = load.files | {ROWS: write_parquet(rows.select(labels), candidate.folder, ROWS)}
    return load.model_copy(update={"files": files, "same_rows_as": holder.load_id})


def _changes_nothing(candidate: StagedLoad, known: KnownInputs) -> bool:
    dataset = DATASETS[candidate.load.dataset]
    if dataset.is_snapshot:
        in_force = [
            snapshot
            for parts in known.snapshots(dataset).values()
            for load, snapshot in parts
            if (load.part, load.declared_parts)
            == (candidate.load.part, candidate.load.declared_parts)
        ]
        return all(snapshot in in_force for snapshot in candidate.load.snapshots)
    new = KnownInputs({}, []).plus(candidate.load, candidate.folder)
    same_key = " AND ".join(
        f"old.{name} IS NOT DISTINCT FROM new.{name}" for name in map(identifier, dataset.key)
    )
    with memory_database() as database:
        replaced = database.sql(
            f"FROM ({known.query(dataset)}) old SEMI JOIN ({new.query(dataset)}) new ON {same_key}"
        ).to_arrow_table()
    return content_hash(dataset, replaced) == content_hash(dataset, new.rows(dataset))


def _refuse_if_disjoint(candidate: StagedLoad, known: KnownInputs) -> None:
    """Two branches' books for one date would otherwise leave half the bank out, in silence."""
    dataset = DATASETS[candidate.load.dataset]
    if len(dataset.key) < 2:
        return
    id_column = dataset.key[1]
    in_force = known.snapshots(dataset)
    for snapshot in candidate.load.snapshots:
        replaced = [
            earlier
            for earlier, part in in_force.get(snapshot.as_of, [])
            if part.rows and replaces(candidate.load, earlier)
        ]
        if snapshot.rows == 0 or not replaced:
            continue
        new = _on(read_parquet(candidate.folder, ROWS, ["as_of", id_column]), snapshot.as_of)
        rows = KnownInputs(known.folders, replaced).query(dataset, snapshot.as_of)
        with memory_database() as database:
            old = database.sql(f"SELECT {identifier(id_column)} FROM ({rows})").to_arrow_table()
        earlier = replaced[-1]
        if new.join(old, id_column, join_type="left semi").num_rows == 0:
            raise DataRefused(
                f"{candidate.load.file} was refused: it shares no {id_column} with {earlier.file}, "
                f"which it would replace as the {dataset.name} of {snapshot.as_of}. "
                "Nothing was stored.\n  If they are parts of one snapshot, declare them in "
                "map.toml. If it does replace the other, load it with `descalce ingest --replace`."
            )
