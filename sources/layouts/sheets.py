"""Which of a workbook's sheets, or of a zip's files, holds the dataset."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from ...warehouse.declarations import Dataset
from ..cells.dates import DateSpellings, looks_like_date
from ..cells.numbers import looks_like_number
from ..currencies import currencies_in
from ..grid import Cells, Grid
from ..headers import closeness, recognised
from ..journal import Unreadable, listed, quoted
from ..mapping import Mapping
from ..remarks import on_cover
from ..table import SERIES, Table, find_table
from .series import share

_LONGEST_DAILY_STEP = np.timedelta64(4, "D")
_SHORTEST_MONTHLY_STEP = np.timedelta64(28, "D")


def only_table(grids: list[Grid], dataset: Dataset, mapping: Mapping) -> Table:
    """Return the one sheet or file that holds this dataset. Covers are kept as remarks."""
    if not grids:
        raise Unreadable("it is empty")
    if len(grids) == 1:
        return find_table(grids[0], dataset, mapping)
    tables = []
    for grid in grids:
        with suppress(Unreadable):
            tables.append(find_table(grid, dataset, mapping))
    likely = [table for table in tables if _may_hold(table, dataset, mapping)]
    chosen = _most_frequent(likely, tables) if dataset.name in ("fx", "curves") else likely
    if len(chosen) != 1:
        described = {t.grid.name: _described(t) for t in tables if dataset.name in SERIES}
        names = (described.get(grid.name, quoted(grid.name)) for grid in grids)
        raise Unreadable(
            f"it holds several tables: {listed(names, 20)}. Choose one with --sheet NAME"
        )
    notes = list(chosen[0].notes)
    if coarser := [_described(table) for table in likely if table is not chosen[0]]:
        notes.append(f"Not read, as monthly or rarer: {listed(coarser)}. --sheet chooses another.")
    if unread := [grid for grid in grids if not any(grid is table.grid for table in likely)]:
        notes.append(f"Not read, as no {dataset.name}: {listed(quoted(g.name) for g in unread)}.")
    covers = tuple(remark for grid in unread for remark in on_cover(grid))
    return replace(chosen[0], grid=replace(chosen[0].grid, covers=covers), notes=notes)


def _may_hold(table: Table, dataset: Dataset, mapping: Mapping) -> bool:
    """A sheet that only continues another has no header, but it has dates and figures."""
    samples = [column.sample(20) for column in table.columns]
    has_figures = any(looks_like_number(text) for sample in samples for text in sample)
    headers = recognised([column.name for column in table.columns], dataset, mapping)
    required = sum(not column.optional for column in dataset.columns)
    if dataset.name in SERIES or table.header is None:
        return has_figures and (_dates(table) is not None or headers > 1)
    return headers > required / 2


def _most_frequent(likely: list[Table], tables: list[Table]) -> list[Table]:
    """Prefer a daily series to its monthly averages, unless the sheets are of other currencies."""
    finer = [table for table in likely if not _usual_step(table) >= _SHORTEST_MONTHLY_STEP]
    if not finer:
        # A longer sheet that was not understood may be the daily one.
        longest = max((len(table.rows) for table in likely), default=0)
        return likely + [t for t in tables if likely and _rows_of_data(t) > longest]
    is_daily = len(finer) == 1 and _usual_step(finer[0]) <= _LONGEST_DAILY_STEP
    named = {tuple(currencies_in(table.grid.name)) for table in likely}
    return finer if is_daily and len(named) == 1 else likely


def _rows_of_data(table: Table) -> float:
    shares = (
        share(c, test) for c in table.columns for test in (looks_like_number, looks_like_date)
    )
    return len(table.rows) * max(shares)


def _dates(table: Table) -> Cells | None:
    """Return a table's column of dates. Excel's serial numbers count under a header for dates."""
    for column in table.columns:
        is_date = partial(looks_like_date, serials=closeness(column.name, "date") is not None)
        if share(column, is_date) > 0.8:
            return column
    return None


def _days(table: Table) -> np.ndarray:
    """Return a table's different dates, in order."""
    if (column := _dates(table)) is None:
        return np.array([], "datetime64[D]")
    spelled = DateSpellings.of(column, in_future=False, year_first=False)
    return np.unique(spelled.values(spelled.possible_orders()[0]).drop_null().to_numpy(False))


def _usual_step(table: Table) -> np.timedelta64:
    steps = np.sort(np.diff(_days(table)))
    return steps[len(steps) // 2] if len(steps) else np.timedelta64("NaT", "D")


def _described(table: Table) -> str:
    days = _days(table)
    span = f", {days[0]} to {days[-1]}" if len(days) else ""
    return f"{quoted(table.grid.name)} ({len(table.rows):,} row{'s' * (len(table.rows) > 1)}{span})"
