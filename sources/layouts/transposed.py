"""Series whose dates run across the header, as the IMF's and the BIS's do."""

from dataclasses import replace

import numpy as np

from ..cells.dates import looks_like_date
from ..grid import Cells, Grid
from ..journal import Unreadable

_MOST_SERIES = 500


def upright(grid: Grid) -> Grid:
    """Return a grid with its dates down a column, turning it if they are along a row."""
    if len(grid.lines) > _MOST_SERIES:
        return grid
    rows = [grid.row(at) for at in range(len(grid.lines))]
    dates = [{text for text in row if looks_like_date(text)} for row in rows[:30]]
    header = max(range(len(dates)), key=lambda at: len(dates[at]))
    if len(dates[header]) < 3 or sum(map(bool, dates)) >= len(dates[header]):
        return grid
    if sum(len(found) > 1 for found in dates) > 1:
        return grid
    kept = [at for at in range(header, len(rows)) if any(rows[at][1:])]
    if grid.widths is not None and (ragged := grid.widths[kept] != grid.widths[header]).any():
        raise Unreadable(f"line {grid.lines[kept][ragged][0]} does not have a cell for each date")
    if rows[header][0] not in dates[header]:
        rows[header][0] = "date"  # it headed the series' names, and now heads the dates
    numbers = np.array([column.typed_numbers for column in grid.columns])
    return replace(
        grid,
        columns=[Cells.of(rows[at], numbers[:, at]) for at in kept],
        lines=np.arange(1, len(grid.columns) + 1),
        widths=None if grid.widths is None else np.full(len(grid.columns), len(kept)),
        ends_mid_line=False,
        description=f"{grid.description}, with its dates across: a line below is a column of it",
    )
