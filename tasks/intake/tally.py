"""Adding up the judgements of a file's pieces."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pyarrow as pa

from ...settings.messages import Message
from ...sources.grid import pc
from ...warehouse.batches import Batches, keep_all
from ...warehouse.declarations import LINE
from .judgement import VERDICT, Judged, Keys, Tested
from .refusal import describe_cell
from .twins import twins


@dataclass(frozen=True)
class Tally:
    rows: Batches
    faults: Batches
    left_out: Batches
    first_fault: tuple[int, str] | None
    tests: list[Tested]


def tally(pieces: list[Judged], folder: Path | None) -> Tally:
    whole = Tally(
        Batches.joined([piece.rows for piece in pieces]),
        Batches.joined([piece.faults for piece in pieces]),
        Batches.joined([piece.left_out for piece in pieces]),
        next((piece.first_fault for piece in pieces if piece.first_fault), None),
        [_together(same) for same in zip(*(piece.tests for piece in pieces), strict=True)],
    )
    if not (keys := [piece.keys for piece in pieces if piece.keys]):
        return whole
    every = replace(keys[0], rows=Batches.joined([each.rows for each in keys]))
    # Keys that only ever rise cannot repeat, and most systems write them so.
    if every.rows.ascend(list(every.columns), strictly=True):
        return whole
    return _with_twins(whole, every, folder)


def _together(same: tuple[Tested, ...]) -> Tested:
    first = next((tested.first for tested in same if tested.first), None)
    return replace(same[0], failing=sum(tested.failing for tested in same), first=first)


def _with_twins(whole: Tally, keys: Keys, folder: Path | None) -> Tally:
    """Hold the whole file to its key. A row that has another fault keeps that one."""
    found = keep_all(twins(keys.rows, keys.columns), folder, "twins")
    if not found.num_rows:
        return whole
    tests = list(whole.tests)
    test = tests[keys.test] = replace(tests[keys.test], failing=found.num_rows)
    fresh = (rows if test.warns else rows.filter(rows["is_usable"]) for rows in found.read())
    first = next((_described(rows[:1].to_pylist()[0], keys) for rows in fresh if len(rows)), None)
    if first is None:
        return replace(whole, tests=tests)
    if test.warns:
        tests[keys.test] = replace(test, first=first[1])
        return replace(whole, tests=tests)
    faults = keep_all((_as_faults(rows, keys) for rows in found.read()), folder, "repeats")
    return Tally(
        _without(whole.rows, faults, folder),
        Batches.joined([whole.faults, faults]),
        whole.left_out,
        min(first, whole.first_fault or first),
        tests,
    )


def _described(twin: dict, keys: Keys) -> tuple[int, str]:
    reason = Message("with_other_lines", fault=keys.reason, lines=twin["other_lines"])
    return twin["line"], describe_cell(twin["line"], keys.header, twin[keys.columns[-1]], reason)


def _as_faults(rows: pa.Table, keys: Keys) -> pa.Table:
    rows = rows.filter(rows["is_usable"])
    reasons = pc.binary_join_element_wise(f"{keys.reason} line", rows["other_lines"], " ")
    columns = [rows["line"], pa.repeat(keys.header, len(rows)), rows[keys.columns[-1]], reasons]
    return pa.table(columns, schema=VERDICT)


def _without(rows: Batches, faults: Batches, folder: Path | None) -> Batches:
    if faults.num_rows == rows.num_rows:
        return Batches.kept(rows.schema.empty_table(), folder, "unrepeated")
    lines = np.concatenate([each[0].to_numpy() for each in faults.read([LINE.name])])
    is_kept = np.ones(lines.max() + 2, bool)
    is_kept[lines] = False
    kept = (it.filter(is_kept.take(it[LINE.name].to_numpy(), mode="clip")) for it in rows.read())
    return keep_all(kept, folder, "unrepeated")
