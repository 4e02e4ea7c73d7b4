"""Validating one piece of a file: the rows that may be stored, and a verdict on each other one."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import pyarrow as pa

from ...settings.messages import Message
from ...settings.sections import Settings
from ...sources.batching import BATCHED
from ...sources.body import leave_out_repeated_rows
from ...sources.grid import Mask, Positions
from ...sources.ledger import Ledger
from ...sources.reading import Reading
from ...sources.table import SERIES
from ...warehouse.batches import Batches
from ...warehouse.declarations import LINE, Dataset
from .refusal import describe_cell, describe_row
from .twins import twins

if TYPE_CHECKING:
    from ...expectations.rules import Rule

VERDICT = pa.schema(
    {"line": pa.int64(), "column_name": pa.string(), "value": pa.string(), "reason": pa.string()}
)


@dataclass(frozen=True)
class Tested:
    """What became of an expectation."""

    name: str
    column: str
    warns: bool
    failing: int = 0
    first: str | None = None
    """The first row that breaks it, if it only warns."""


@dataclass(frozen=True)
class Keys:
    """A piece's share of a rule that only the whole file can be held to."""

    test: int
    """Its place among the tests."""
    columns: tuple[str, ...]
    reason: str
    header: str
    """Of the column that takes the blame."""
    rows: Batches
    """`columns`, `line`, and whether the row `is_usable` so far."""


@dataclass(frozen=True)
class Judged:
    rows: Batches
    faults: Batches
    left_out: Batches
    first_fault: tuple[int, str] | None
    """Its line, and its description, which can still be translated."""
    tests: list[Tested]
    keys: Keys | None
    ledger: Ledger | None
    notes: list[str]
    warnings: list[str]


def judge(
    reading: Reading,
    dataset: Dataset,
    settings: Settings | None,
    folder: Path | None = None,
    number: int = 0,
) -> Judged:
    """Run the expectations. The rows wait in `folder`, under the piece's `number`."""
    # Here, since importing Great Expectations takes seconds, and a refusal need not wait.
    from ...expectations.validation import validate

    def kept(rows: pa.Table, name: str) -> Batches:
        return Batches.kept(rows, folder, f"{name}-{number}")

    rows, tentative, journal = reading.rows, reading.tentative, reading.journal
    if dataset.name in SERIES:
        leave_out_repeated_rows(rows, dataset, journal)
    is_whole, is_candidate = dataset.name not in BATCHED, journal.standing(len(rows))
    candidates, tests, unique = np.flatnonzero(is_candidate), [], None
    outcomes = validate(dataset, _only(rows, is_candidate), settings, is_whole=is_whole)
    for outcome in outcomes:
        rule, column, failing = outcome.rule, outcome.rule.columns[-1], candidates[outcome.failing]
        if tentative and column in tentative.in_use and not rule.warns:
            cause = tentative.cause(column, failing, rule.reason, journal.census, rule.reason)
            rows = tentative.given_up(rows, column, cause, journal) if cause else rows
        if column in rows.column_names:
            if rule.names_twins and not is_whole:
                unique = len(tests), rule
            tests.append(_applied(rule, failing, reading))

    is_usable, keys = journal.standing(len(rows)), None
    if unique:
        at, rule = unique
        keyed = rows.select([*rule.columns, LINE.name]).append_column("is_usable", [is_usable])
        header = reading.cells[rule.columns[-1]].name
        keys = Keys(at, rule.columns, rule.reason, header, kept(_only(keyed, is_candidate), "keys"))
    verdicts = journal.verdicts()
    verdicts["line"] = rows[LINE.name].to_numpy()[verdicts["row"].to_numpy()]
    verdicts = verdicts.sort_values("line", kind="stable")
    faults, left_out = verdicts[verdicts["is_fault"]], verdicts[~verdicts["is_fault"]]
    return Judged(
        kept(_only(rows, is_usable), "usable"),
        kept(_as_table(faults), "faults"),
        kept(_as_table(left_out), "left-out"),
        (int(faults["line"].iloc[0]), describe_row(faults, 0)) if len(faults) else None,
        tests,
        keys,
        reading.ledger,
        journal.notes,
        journal.warnings,
    )


def _only(rows: pa.Table, wanted: Mask) -> pa.Table:
    return rows if wanted.all() else rows.filter(wanted)


def _as_table(verdicts: pd.DataFrame) -> pa.Table:
    return pa.table({f.name: pa.array(verdicts[f.name], f.type, from_pandas=True) for f in VERDICT})


def _applied(rule: "Rule", failing: Positions, reading: Reading) -> Tested:
    """Record an expectation's failing rows in the journal, and return its result."""
    column = rule.columns[-1]
    tested = Tested(rule.expectation.expectation_type, column, rule.warns, len(failing))
    if not len(failing):
        return tested
    reasons, cells = [rule.reason] * len(failing), reading.cells[column]
    if rule.names_twins:
        others = _other_lines(reading.rows, rule.columns, failing)
        # Only the first is shown in a report, and a million messages would fill memory.
        reasons = [Message("with_other_lines", fault=rule.reason, lines=others[0])]
        reasons += [f"{rule.reason} line {lines}" for lines in others[1:]]
    if not rule.warns:
        reading.journal.fault(failing, cells, reasons)
        return tested
    line = reading.rows[LINE.name][int(failing[0])].as_py()
    return replace(tested, first=describe_cell(line, cells.name, cells[failing[0]], reasons[0]))


def _other_lines(rows: pa.Table, columns: tuple[str, ...], failing: Positions) -> list[str]:
    key = [name for name in columns if name in rows.column_names]
    keyed = rows.select([*key, LINE.name]).take(failing).append_column("row", [failing])
    found = pa.concat_tables(twins(Batches.of(keyed), key))
    return found.sort_by("row")["other_lines"].to_pylist()
