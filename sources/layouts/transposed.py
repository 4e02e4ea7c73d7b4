"""Series whose dates run across the header, as the IMF's and the BIS's do."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from .. import limits
from ..cells.dates import looks_like_date
from ..cells.numbers import looks_like_number
from ..grid import Cells, Grid, Remark
from ..journal import Unreadable

_MOST_LINES, _HEAD_LINES = 5_000, 30


@dataclass(frozen=True)
class Block:
    """A row of dates and the series under it. Long tables go on in further blocks."""

    header: int
    series: list[int]


def upright(grid: Grid) -> Grid:
    """Return a grid with its dates down a column, turning it if they are along a row."""
    if len(grid.lines) > _MOST_LINES or (found := _first_header(grid)) is None:
        return grid
    header, first_date = found
    rows = [list(row) for row in zip(*(c.text.to_pylist() for c in grid.columns), strict=True)]
    blocks = [Block(header, [])]
    for at in range(header + 1, len(rows)):
        if _continues(rows[at], rows[header], first_date):
            blocks.append(Block(at, []))
        elif any(rows[at][1:]):
            blocks[-1].series.append(at)
    in_blocks = {at for block in blocks for at in [block.header, *block.series]}
    captions = [
        Remark(" ".join(filter(None, row)), f"line {grid.lines[at]}")
        for at, row in enumerate(rows)
        if at not in in_blocks and any(row)
    ]
    columns = _joined(grid, rows, blocks, first_date)
    return replace(
        grid,
        columns=columns,
        lines=np.arange(1, len(columns[0]) + 1),
        widths=None if grid.widths is None else np.full(len(columns[0]), len(columns)),
        ends_mid_line=False,
        captions=tuple(captions),
        description=f"{grid.description}, with its dates across: a line below is a column of it",
    )


def _first_header(grid: Grid) -> tuple[int, int] | None:
    """Return the first row of dates and the place of its first date, if the dates run across."""
    rows = [grid.row(at) for at in range(min(len(grid.lines), _HEAD_LINES))]
    dates = [{text for text in row if looks_like_date(text)} for row in rows]
    widest = max(range(len(rows)), key=lambda at: len(dates[at]))
    if len(dates[widest]) < 2:
        return None
    first_date = next(at for at, text in enumerate(rows[widest]) if text in dates[widest])
    headers = [
        at
        for at, row in enumerate(rows)
        if at == widest
        or (
            _continues(row, rows[widest], first_date) and (at > widest or row[0] == rows[widest][0])
        )
    ]
    others = [len(found) for at, found in enumerate(dates) if found and at not in headers]
    is_plain = len(dates[widest]) > 2 or (len(headers) > 1 and not others)
    if not is_plain or len(others) + 1 >= len(dates[widest]) or max(others, default=0) > 1:
        return None
    return headers[0], first_date


def _continues(row: list[str], header: list[str], first_date: int) -> bool:
    """Say whether a row is another header: dates where the header has them, and no figures."""
    if not looks_like_date(row[first_date]) or not first_date:
        return False
    has_figures = any(looks_like_number(t) and not looks_like_date(t) for t in row[first_date:])
    return not has_figures and (row[0] in (header[0], "") or sum(map(bool, row[first_date:])) > 1)


def _joined(grid: Grid, rows: list[list[str]], blocks: list[Block], first_date: int) -> list[Cells]:
    """Return the dates and then each series, with one block after another."""
    places: dict[tuple, dict[int, int]] = {(): {}}
    for number, block in enumerate(blocks):
        _refuse_if_ragged(grid, rows, block)
        places[()][number] = block.header
        seen: Counter[tuple] = Counter()
        for at in block.series:
            name = tuple(rows[at][:first_date])
            seen[name] += 1
            places.setdefault((*name, seen[name]), {})[number] = at
    ends = [max(_last_filled(rows[at]) for at in [b.header, *b.series]) for b in blocks]
    limits.check_shape(sum(ends), len(places))
    numbers = np.array([column.typed_numbers for column in grid.columns]).T
    columns = []
    for rows_by_block in places.values():
        named = next(iter(rows_by_block.values()))
        text, typed = rows[named][:first_date], [numbers[named, :first_date]]
        for number, end in enumerate(ends):
            at, length = rows_by_block.get(number), end - first_date
            text += [""] * length if at is None else rows[at][first_date:end]
            typed.append(np.full(length, np.nan) if at is None else numbers[at, first_date:end])
        if first_date and not columns:
            text[0] = "date"  # it headed the series' names, and now heads the dates
        columns.append(Cells.of(text, np.concatenate(typed)))
    return columns


def _refuse_if_ragged(grid: Grid, rows: list[list[str]], block: Block) -> None:
    if grid.widths is None:
        return
    end = _last_filled(rows[block.header])
    for at in block.series:
        is_alike = grid.widths[at] == grid.widths[block.header]
        if not is_alike and (grid.widths[at] < end or _last_filled(rows[at]) > end):
            raise Unreadable(f"line {grid.lines[at]} does not have a cell for each date")


def _last_filled(row: list[str]) -> int:
    return max(at for at, text in enumerate(row, 1) if text)
