"""Storing validated files as loads."""

import secrets
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from itertools import chain
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ..settings.errors import DataRefused
from ..settings.workspace import Workspace
from . import meta
from .batches import Batches
from .datasets import DATASETS
from .declarations import AS_OF, LINE, LOAD_ID, Dataset
from .hashing import content_hash, content_hashes, file_hash
from .known_inputs import REJECTED, ROWS, KnownInputs, loads_folder, replaces, without_labels
from .listing import refuse_if_any_lost
from .manifests import Check, Load, Snapshot, StoredFile
from .ordering import in_key_order, sort_keys
from .scratch import explaining_a_full_disk, spilling_database
from .sql import identifier
from .storage import locked, parquet_path, publish, read_parquet, write_pieces

_LABELS_AT_A_TIME = 1 << 20


@dataclass(frozen=True)
class Accepted:
    """A file that passed its checks, or an empty snapshot."""

    dataset: Dataset
    rows: pa.Table | Batches
    """The dataset's columns that the file has, its other columns as text, and `line`.

    A snapshot that comes as batches has no repeated key.
    """
    file: str | None = None
    file_sha256: str | None = None
    rejected: pa.Table | Batches | None = None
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
    dataset, rows = accepted.dataset, accepted.rows
    load_id = f"{dataset.name}-{secrets.token_hex(6)}"
    folder = staging / load_id
    folder.mkdir()
    with explaining_a_full_disk(staging):
        files = _write(accepted, load_id, folder)
    counted = read_parquet(folder, ROWS, [dataset.date_column])[0].value_counts().to_pylist()
    counts = {it["values"]: it["counts"] for it in counted} or {accepted.empty_as_of: 0}
    dates = list(counts)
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
        snapshots=_snapshots(accepted, folder, counts) if dataset.is_snapshot else [],
        part=accepted.part,
        declared_parts=accepted.declared_parts,
        extra_columns=[name for name in rows.schema.names if name not in dataset.schema.names],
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


def _write(accepted: Accepted, load_id: str, folder: Path) -> dict[str, StoredFile]:
    dataset, rows, rejected = accepted.dataset, accepted.rows, accepted.rejected
    if isinstance(rows, Batches):
        ordered = rows.in_order(sort_keys(dataset, rows.schema))
    else:
        ordered = [in_key_order(dataset, rows)]
    files = {ROWS: _written((_labelled(each, load_id=load_id) for each in ordered), folder, ROWS)}
    if rejected is not None and rejected.num_rows:
        labels = {"load_id": load_id, "dataset": dataset.name, "file": accepted.file}
        ordered = rejected.in_order([LINE.name]) if isinstance(rejected, Batches) else [rejected]
        labelled = (_labelled(each, **labels).select(meta.REJECTED_ROWS.names) for each in ordered)
        files[REJECTED] = _written(labelled, folder, REJECTED)
    return files


def _written(batches: Iterator[pa.Table], folder: Path, name: str) -> StoredFile:
    first = next(batches)
    return write_pieces(filter(len, chain([first], batches)), first.schema, folder, name)


def _labelled(rows: pa.Table, **labels: object) -> pa.Table:
    for name, label in labels.items():
        kind = pa.date32() if isinstance(label, date) else pa.string()
        rows = rows.append_column(name, pa.repeat(pa.scalar(label, kind), rows.num_rows))
    return rows


def _snapshots(accepted: Accepted, folder: Path, counts: dict[date, int]) -> list[Snapshot]:
    dataset, rows = accepted.dataset, accepted.rows
    # Older loads hold tentative columns as unused text, and must not pass for the same content.
    marked = {it.name: f"{it.name} (in use)" for it in dataset.columns if it.tentative}
    names = [marked.get(name) or name for name in rows.schema.names]
    if isinstance(rows, Batches):
        with pq.ParquetFile(parquet_path(folder, ROWS)) as file:
            hashes = content_hashes(dataset, names, file.reader.read_column, list(counts.values()))
    else:
        rows = rows.rename_columns(names)
        hashes = [content_hash(dataset, rows.filter(pc.field("as_of") == day)) for day in counts]
    return [
        Snapshot(as_of=day, rows=count, content=content)
        for (day, count), content in zip(counts.items(), hashes, strict=True)
    ]


def _stored_once(candidate: StagedLoad, known: KnownInputs) -> Load:
    """If a snapshot repeats an earlier date's line for line, keep only its date and its id."""
    load = candidate.load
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
    if not _are_alike(parquet_path(candidate.folder, ROWS), parquet_path(folder, ROWS)):
        return load
    rows = pa.table({LINE.name: pa.nulls(load.files[ROWS].rows)})
    labels = (
        _labelled(rows[at : at + _LABELS_AT_A_TIME], as_of=load.last_date, load_id=load.load_id)
        for at in range(0, len(rows), _LABELS_AT_A_TIME)
    )
    stored = _written((each.drop_columns(LINE.name) for each in labels), candidate.folder, ROWS)
    return load.model_copy(
        update={"files": load.files | {ROWS: stored}, "same_rows_as": holder.load_id}
    )


def _are_alike(one: Path, other: Path) -> bool:
    """Compare two loads' rows, but for their labels, a column at a time."""
    with pq.ParquetFile(one) as ours, pq.ParquetFile(other) as theirs:
        return ours.schema_arrow == theirs.schema_arrow and all(
            ours.reader.read_column(at) == theirs.reader.read_column(at)
            for at, name in enumerate(ours.schema_arrow.names)
            if name not in (AS_OF.name, LOAD_ID.name)
        )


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
    if not known.loads_of(dataset):
        return False
    ours, theirs = new.query(dataset), known.query(dataset)
    same_key = " AND ".join(
        f"old.{name} IS NOT DISTINCT FROM new.{name}" for name in map(identifier, dataset.key)
    )
    replaced = f"FROM ({theirs}) old SEMI JOIN ({ours}) new ON {same_key}"
    with spilling_database(candidate.folder.parent) as database:
        if database.sql(replaced).count("*").fetchall() != [(candidate.load.files[ROWS].rows,)]:
            return False
        old, fresh = (
            content_hash(dataset, database.sql(without_labels(query)).to_arrow_table())
            for query in (replaced, ours)
        )
    return old == fresh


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
        new = (
            KnownInputs({}, [])
            .plus(candidate.load, candidate.folder)
            .query(dataset, snapshot.as_of)
        )
        old = KnownInputs(known.folders, replaced).query(dataset, snapshot.as_of)
        with spilling_database(candidate.folder.parent) as database:
            shared = database.sql(
                f"SELECT 1 FROM ({new}) SEMI JOIN ({old}) USING ({identifier(id_column)}) LIMIT 1"
            ).fetchall()
        earlier = replaced[-1]
        if not shared:
            raise DataRefused(
                f"{candidate.load.file} was refused: it shares no {id_column} with {earlier.file}, "
                f"which it would replace as the {dataset.name} of {snapshot.as_of}. "
                "Nothing was stored.\n  If they are parts of one snapshot, declare them in "
                "map.toml. If it does replace the other, load it with `descalce ingest --replace`."
            )
