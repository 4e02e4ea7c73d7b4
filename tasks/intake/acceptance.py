"""From a file to rows that are fit to store, or to a refusal."""

import hashlib
import logging
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from pathlib import Path

import pyarrow as pa

from ...settings.errors import SettingsError
from ...settings.messages import Message
from ...settings.sections import Settings
from ...settings.workspace import Workspace
from ...sources.batching import BATCHED, WHOLE, Batching, Map
from ...sources.equivalents import in_own_currency
from ...sources.formats.container import open_contents
from ...sources.grid import Cells
from ...sources.journal import Journal, Unreadable
from ...sources.ledger import tie
from ...sources.mapping import Mapping
from ...sources.pieces import each_piece
from ...sources.reading import Reading, read_rows
from ...sources.rebasing import index_warnings
from ...sources.table import SERIES, Table
from ...warehouse.batches import Batches
from ...warehouse.datasets import INDICES
from ...warehouse.declarations import Dataset
from ...warehouse.known_inputs import KnownInputs
from ...warehouse.loads import Accepted
from ...warehouse.manifests import Check
from ...warehouse.scratch import explaining_a_full_disk, scratch_folder
from .equivalents import stored_rate
from .judgement import Judged, Tested, judge
from .refusal import describe_row, refusal, refusal_of_rows
from .tally import tally

log = logging.getLogger("descalce")

_BAD_SHARE_OF_A_SERIES = 0.05
_SEE_REJECTED = Message("see_rejected_rows")
_SMALL_BYTES = 200_000
_THREADS = 2
"""Each holds a piece in memory, and a third would mostly wait for Python's lock."""


@dataclass(frozen=True)
class Examined:
    accepted: Accepted
    notes: list[str] = field(default_factory=list)
    """What was inferred or assumed in reading the file."""


@contextmanager
def batching_for(
    path: Path, dataset: Dataset, workspace: Workspace | None, map: Map | None = None
) -> Iterator[Batching]:
    """Lend what reading a file takes. Its accepted rows last until the block ends."""
    if dataset.name not in BATCHED or not path.is_file() or path.stat().st_size < _SMALL_BYTES:
        yield WHOLE
        return
    with scratch_folder(workspace) as folder, explaining_a_full_disk(folder):
        threads = ThreadPoolExecutor(_THREADS)
        try:
            yield Batching(folder, map or threads.map)
        finally:
            threads.shutdown(cancel_futures=True)
            pa.default_memory_pool().release_unused()


def accept_file(
    path: Path,
    dataset: Dataset,
    mapping: Mapping,
    settings: Settings | None = None,
    workspace: Workspace | None = None,
    batching: Batching = WHOLE,
) -> Examined:
    """Read and validate a file, or raise DataRefused.

    The settings give the rating scale. The workspace gives fixings for local equivalents, and a
    place for the full list of a refused file's faults.
    """
    if not path.is_file():
        raise SettingsError(f"{path} is {'a folder, not a file' if path.is_dir() else 'not there'}")
    name = path.name.encode(errors="replace").decode()
    part, day = mapping.part_of(name), mapping.date_of(name)
    work = partial(_judge_piece, dataset, mapping, day, settings, workspace, batching.folder)
    try:
        with path.open("rb") as file:
            contents = open_contents(file, mapping, batching)
            file.seek(0)
            digest = hashlib.file_digest(file, "sha256").hexdigest()
        pieces = each_piece(work, contents, dataset, mapping, batching)
        notes = list(dict.fromkeys(note for piece in pieces for note in piece.notes))
        if ledgers := [piece.ledger for piece in pieces if piece.ledger]:
            notes += tie(ledgers, mapping)
        accepted = _accepted(pieces, dataset, name, mapping.allow_bad_rows, workspace, batching)
    except Unreadable as cause:
        raise refusal(name, str(cause)) from None
    except MemoryError:
        raise refusal(name, "its size is more than this machine's memory can hold") from None
    accepted = replace(accepted, file_sha256=digest, part=part, declared_parts=list(mapping.parts))
    return Examined(accepted, notes)


def accept_files(
    files: Iterable[tuple[Path, Mapping]],
    dataset: Dataset,
    settings: Settings,
    workspace: Workspace,
) -> Iterator[Examined]:
    """Accept one file at a time. Each one's rows last until the next is asked for."""
    for path, mapping in files:
        with batching_for(path, dataset, workspace) as batching:
            yield accept_file(path, dataset, mapping, settings, workspace, batching)


def accept_rows(dataset: Dataset, rows: pa.Table, name: str, settings: Settings | None) -> Accepted:
    """Validate rows that are typed already, and that have a `line`, such as a web service's."""
    types = dataset.schema
    rows = rows.cast(
        pa.schema(types.field(f.name) if f.name in types.names else f for f in rows.schema)
    )
    cells = {
        column: replace(Cells.of(rows[column].combine_chunks().cast(pa.string())), name=column)
        for column in dataset.names
        if column in rows.column_names
    }
    judged = judge(Reading(rows, cells, Journal()), dataset, settings)
    return _accepted([judged], dataset, name, None, None, WHOLE)


def _judge_piece(
    dataset: Dataset,
    mapping: Mapping,
    day: date | None,
    settings: Settings | None,
    workspace: Workspace | None,
    folder: Path | None,
    table: Table,
    number: int,
) -> Judged:
    reading = read_rows(table, dataset, mapping, day)
    if equivalents := mapping.local_equivalents:
        local = settings.bank.currency if settings else None
        rate = partial(stored_rate, workspace, settings) if workspace and settings else None
        reading = in_own_currency(reading, dataset, equivalents, local, rate)
    return judge(reading, dataset, settings, folder, number)


def _accepted(
    pieces: list[Judged],
    dataset: Dataset,
    name: str,
    allowed_share: float | None,
    workspace: Workspace | None,
    batching: Batching,
) -> Accepted:
    """Return the rows that may be stored, or refuse them all if too many are invalid."""
    whole = tally(pieces, batching.folder)
    faults, stored = whole.faults.num_rows, whole.rows.num_rows
    if allowed_share is None:
        allowed_share = _BAD_SHARE_OF_A_SERIES if dataset.name in SERIES else 0
    if faults > allowed_share * (stored + faults) or (faults and not stored):
        raise refusal_of_rows(name, whole.faults, stored + faults, allowed_share, workspace)
    if not stored:
        first = next((rows[:1].to_pandas() for rows in whole.left_out.read() if len(rows)), None)
        example = "" if first is None else f"\n  {describe_row(first, 0)}"
        raise refusal(name, f"it has no rows to store{example}")

    warnings = pieces[0].warnings
    if dataset is INDICES:
        known = KnownInputs.stored(workspace).rows(INDICES).to_pandas() if workspace else None
        warnings = warnings + index_warnings(whole.rows.whole().to_pandas(), known)
    warning = partial(Check, status="warning", dataset=dataset.name)
    checks = [warning(name="reading", message=message) for message in warnings]
    checks += [_check(tested, dataset) for tested in whole.tests]
    if whole.first_fault:
        message = Message("rows_set_aside", rows=faults, first=whole.first_fault[1])
        checks.append(warning(name="bad_rows", message=message, failing_rows=faults))
    for check in checks:
        if check.status == "warning" and check.message != _SEE_REJECTED:
            log.warning("%s: %s", name, check.message)
    rows, rejected = whole.rows, Batches.joined([whole.left_out, whole.faults])
    if batching.folder is None:
        rows, rejected = rows.whole(), rejected.whole().sort_by("line")
    return Accepted(dataset, rows, name, rejected=rejected, checks=checks)


def _check(tested: Tested, dataset: Dataset) -> Check:
    message = tested.first if tested.warns else _SEE_REJECTED
    if tested.warns and tested.failing > 1:
        message = Message("such_rows", first=message, rows=tested.failing)
    return Check(
        name=tested.name,
        status="warning" if tested.failing else "passed",
        dataset=dataset.name,
        column_name=tested.column,
        failing_rows=tested.failing,
        message=message if tested.failing else None,
    )
