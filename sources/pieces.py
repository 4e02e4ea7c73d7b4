"""Working on a file's table a piece at a time, with the result of working on it whole."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Generic, TypeVar

import numpy as np

from ..warehouse.declarations import Dataset
from .batching import BATCHED, Batching
from .census import Census, Question, answers_to
from .flaws import UNCALCULATED
from .formats.container import Contents, Piece
from .grid import Grid
from .journal import Unreadable
from .layouts.blocks import realigned
from .layouts.date_parts import with_whole_dates
from .layouts.sheets import only_table
from .layouts.transposed import upright
from .mapping import Mapping
from .table import SERIES, Table, find_table

T = TypeVar("T")
_OUTLINE_ROWS = 400
"""At each end of a file: twice as many as its titles or its notes may take."""


@dataclass(frozen=True)
class _Attempt(Generic[T]):
    asked: list[Question]
    result: T | None = None
    refusal: str | None = None


def each_piece(
    work: Callable[[Table, int], T],
    contents: Contents,
    dataset: Dataset,
    mapping: Mapping,
    batching: Batching,
) -> list[T]:
    """Return `work(table, number)` for each piece that has rows, or raise Unreadable."""
    if dataset.name not in BATCHED or not contents.pieces:
        return [_work_on_whole(work, contents.whole(), dataset, mapping)]
    if len(pieces := contents.pieces) == 1:
        grid = pieces[0].grid()
        table = find_table(_outline([lambda: grid]), dataset, mapping).over(grid, Census())
        return [work(table, 0)]
    outline = find_table(_outline([piece.grid for piece in pieces]), dataset, mapping)
    attempts: dict[int, _Attempt[T]] = {}
    answers, waiting = {}, list(range(len(pieces)))
    # Each round settles at least the first question that was in dispute, so this ends.
    while waiting:
        jobs = [(number, pieces[number]) for number in waiting]
        made = batching.map(partial(_attempt, work, outline, answers), jobs)
        attempts |= zip(waiting, made, strict=True)
        answers = answers_to([attempt.asked for attempt in attempts.values()])
        waiting = [
            number
            for number, attempt in attempts.items()
            if any(question.answer != answers[question.name] for question in attempt.asked)
        ]
    if refused := [attempt for attempt in attempts.values() if attempt.refusal]:
        # The one that stopped soonest is the one that would have stopped the whole.
        raise Unreadable(min(refused, key=lambda attempt: len(attempt.asked)).refusal)
    return [attempt.result for attempt in attempts.values() if attempt.result is not None]


def _attempt(
    work: Callable[[Table, int], T],
    outline: Table,
    answers: dict[Hashable, Any],
    job: tuple[int, Piece],
) -> _Attempt[T]:
    (number, piece), census = job, Census(answers)
    try:
        table = outline.over(piece.grid(), census)
        return _Attempt(census.asked, work(table, number) if len(table.rows) else None)
    except Unreadable as cause:
        return _Attempt(census.asked, refusal=str(cause))


def _outline(pieces: list[Callable[[], Grid]]) -> Grid:
    """Return a file's first and last rows, which show its titles, its header and its notes."""

    def from_one_end(inwards: Iterable[Callable[[], Grid]], end: slice) -> list[Grid]:
        found: list[Grid] = []
        for grid in (split() for split in inwards):
            # One empty row stands for a gap of any length.
            filled = grid.filled
            found.append(grid.take(np.flatnonzero(filled | np.append(True, filled[:-1]))[end]))
            if sum(grid.filled.sum() for grid in found) >= _OUTLINE_ROWS:
                break
        return found

    head = from_one_end(pieces, slice(2 * _OUTLINE_ROWS))
    tail = from_one_end(reversed(pieces), slice(-2 * _OUTLINE_ROWS, None))
    both = Grid.stack(head + tail)
    both = both.take(np.unique(both.lines, return_index=True)[1])
    filled = np.flatnonzero(both.filled)
    middle = filled[_OUTLINE_ROWS:-_OUTLINE_ROWS]
    if not len(middle):
        return both
    return both.take(np.delete(np.arange(len(both.lines)), slice(middle[0], middle[-1] + 1)))


def _work_on_whole(
    work: Callable[[Table, int], T], grids: list[Grid], dataset: Dataset, mapping: Mapping
) -> T:
    try:
        find = _series_table if dataset.name in SERIES else only_table
        return work(find(grids, dataset, mapping), 0)
    except Unreadable as cause:
        if not any(column.equal_to(UNCALCULATED).any() for g in grids for column in g.columns):
            raise
        hint = "It has formulas with no saved value: open the workbook and save it."
        raise Unreadable(f"{cause}\n  {hint}") from None


def _series_table(grids: list[Grid], dataset: Dataset, mapping: Mapping) -> Table:
    """Return a publisher's table with its dates whole and down a column, and its blocks aligned."""
    table = only_table([with_whole_dates(upright(grid)) for grid in grids], dataset, mapping)
    aligned = realigned(table)
    return replace(find_table(aligned, dataset, mapping), notes=table.notes) if aligned else table
