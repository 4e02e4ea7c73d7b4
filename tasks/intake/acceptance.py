"""From a file to rows that are fit to store, or to a refusal."""

import hashlib
import logging
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from ...settings.errors import SettingsError
from ...settings.messages import Message
from ...settings.sections import Settings
from ...settings.workspace import Workspace
from ...sources.body import leave_out_repeated_rows
from ...sources.equivalents import in_own_currency
from ...sources.formats.container import read_file
from ...sources.grid import Cells, Positions
from ...sources.journal import Journal, Unreadable, listed
from ...sources.mapping import Mapping
from ...sources.reading import Reading, read_table
from ...sources.rebasing import index_warnings
from ...sources.table import SERIES
from ...warehouse.datasets import INDICES
from ...warehouse.declarations import LINE, Dataset
from ...warehouse.known_inputs import KnownInputs
from ...warehouse.loads import Accepted
from ...warehouse.manifests import Check
from .equivalents import stored_rate
from .refusal import describe_cell, describe_row, refusal, refusal_of_rows

if TYPE_CHECKING:
    from ...expectations.rules import Rule

log = logging.getLogger("descalce")

_BAD_SHARE_OF_A_SERIES = 0.05
_SEE_REJECTED = Message("see_rejected_rows")
_REJECTED = pa.schema(
    {"line": pa.int64(), "column_name": pa.string(), "value": pa.string(), "reason": pa.string()}
)


@dataclass(frozen=True)
class Examined:
    accepted: Accepted
    notes: list[str] = field(default_factory=list)
    """What was inferred or assumed in reading the file."""


def accept_file(
    path: Path,
    dataset: Dataset,
    mapping: Mapping,
    settings: Settings | None = None,
    workspace: Workspace | None = None,
) -> Examined:
    """Read and validate a file, or raise DataRefused.

    The settings give the rating scale. The workspace gives fixings for local equivalents, and a
    place for the full list of a refused file's faults.
    """
    if not path.is_file():
        raise SettingsError(f"{path} is {'a folder, not a file' if path.is_dir() else 'not there'}")
    name = path.name.encode(errors="replace").decode()
    part, day = mapping.part_of(name), mapping.date_of(name)
    try:
        data = read_file(path)
        reading = read_table(data, dataset, mapping, day)
        if equivalents := mapping.local_equivalents:
            local = settings.bank.currency if settings else None
            rate = partial(stored_rate, workspace, settings) if workspace and settings else None
            reading = in_own_currency(reading, dataset, equivalents, local, rate)
        accepted = _judged(reading, dataset, name, mapping.allow_bad_rows, settings, workspace)
    except Unreadable as cause:
        raise refusal(name, str(cause)) from None
    except MemoryError:
        raise refusal(name, "its size is more than this machine's memory can hold") from None
    digest = hashlib.sha256(data).hexdigest()
    accepted = replace(accepted, file_sha256=digest, part=part, declared_parts=list(mapping.parts))
    return Examined(accepted, reading.journal.notes)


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
    return _judged(Reading(rows, cells, Journal()), dataset, name, None, settings, None)


def _judged(
    reading: Reading,
    dataset: Dataset,
    name: str,
    allowed_share: float | None,
    settings: Settings | None,
    workspace: Workspace | None,
) -> Accepted:
    """Return the rows that may be stored, or refuse them all if too many are invalid."""
    journal = reading.journal
    if dataset.name in SERIES:
        leave_out_repeated_rows(reading.rows, dataset, journal)
    rows, checks = _validated(reading, dataset, settings)
    usable = journal.standing(rows.num_rows)
    rows = rows if usable.all() else rows.filter(usable)
    if dataset is INDICES:
        known = KnownInputs.stored(workspace).rows(INDICES).to_pandas() if workspace else None
        journal.warnings += index_warnings(rows.to_pandas(), known)
    warning = partial(Check, status="warning", dataset=dataset.name)
    checks[:0] = [warning(name="reading", message=message) for message in journal.warnings]

    verdicts = journal.verdicts()
    verdicts["line"] = reading.rows[LINE.name].to_numpy()[verdicts["row"].to_numpy()]
    verdicts = verdicts.sort_values("line", kind="stable")
    faults, stored = verdicts[verdicts["is_fault"]], rows.num_rows
    if allowed_share is None:
        allowed_share = _BAD_SHARE_OF_A_SERIES if dataset.name in SERIES else 0
    if len(faults) > allowed_share * (stored + len(faults)) or (len(faults) and not stored):
        raise refusal_of_rows(name, faults, stored + len(faults), allowed_share, workspace)
    if not stored:
        example = f"\n  {describe_row(verdicts, 0)}" if len(verdicts) else ""
        raise refusal(name, f"it has no rows to store{example}")
    if len(faults):
        message = Message("rows_set_aside", rows=len(faults), first=describe_row(faults, 0))
        checks.append(warning(name="bad_rows", message=message, failing_rows=len(faults)))
    for check in checks:
        if check.status == "warning" and check.message != _SEE_REJECTED:
            log.warning("%s: %s", name, check.message)
    rejected = {f.name: pa.array(verdicts[f.name], f.type, from_pandas=True) for f in _REJECTED}
    return Accepted(dataset, rows, name, rejected=pa.table(rejected), checks=checks)


def _validated(
    reading: Reading, dataset: Dataset, settings: Settings | None
) -> tuple[pa.Table, list[Check]]:
    """Run the expectations. The rows come back with any invalid tentative column as text."""
    # Here, since importing Great Expectations takes seconds, and a refusal need not wait.
    from ...expectations.validation import validate

    rows, tentative, checks = reading.rows, reading.tentative, []
    candidates = np.flatnonzero(reading.journal.standing(rows.num_rows))
    subset = rows if len(candidates) == rows.num_rows else rows.take(candidates)
    for outcome in validate(dataset, subset, settings) if len(candidates) else ():
        rule, column, failing = outcome.rule, outcome.rule.columns[-1], candidates[outcome.failing]
        if tentative and column in tentative.in_use and len(failing) and not rule.warns:
            cause = tentative.cause(column, failing, rule.reason)
            rows = tentative.given_up(rows, column, cause, reading.journal)
        elif column in rows.column_names:
            checks.append(_applied(rule, failing, reading, dataset))
    return rows, checks


def _applied(rule: "Rule", failing: Positions, reading: Reading, dataset: Dataset) -> Check:
    """Record an expectation's failing rows in the journal, and return its result."""
    column = rule.columns[-1]
    check = Check(
        name=rule.expectation.expectation_type,
        status="passed",
        dataset=dataset.name,
        column_name=column,
        failing_rows=len(failing),
    )
    if not len(failing):
        return check
    reasons = [rule.reason] * len(failing)
    if rule.names_twins:
        twins = _twins(reading, rule.columns, failing)
        # Only the first is shown in a report, and a million messages would fill memory.
        reasons = [Message("with_other_lines", fault=rule.reason, lines=twins[0])]
        reasons += [f"{rule.reason} line {lines}" for lines in twins[1:]]
    cells = reading.cells[column]
    if rule.warns:
        line = reading.rows[LINE.name][int(failing[0])].as_py()
        message = describe_cell(line, cells.name, cells[failing[0]], reasons[0])
        if len(failing) > 1:
            message = Message("such_rows", first=message, rows=len(failing))
    else:
        reading.journal.fault(failing, cells, reasons)
        message = _SEE_REJECTED
    return check.model_copy(update={"status": "warning", "message": message})


def _twins(reading: Reading, columns: tuple[str, ...], failing: Positions) -> list[str]:
    """Return, for each of these rows, the lines of the others with its key."""
    key = [name for name in columns if name in reading.rows.column_names]
    frame = reading.rows.select([*key, LINE.name]).take(failing).to_pandas()
    groups = frame.groupby(key, dropna=False).ngroup().tolist()
    lines_of: dict[int, list[int]] = {}
    for group, line in zip(groups, frame[LINE.name], strict=True):
        lines_of.setdefault(group, []).append(line)
    return [
        listed([other for other in lines_of[group][:4] if other != line] or [line])
        for group, line in zip(groups, frame[LINE.name], strict=True)
    ]
