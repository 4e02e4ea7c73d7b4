"""What a file says outside its table, with the place to show the user."""

import re
from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from .census import Census
from .grid import Cells, Grid, Positions, Remark

_FIGURE = re.compile(r"[-+]?[\d.,]+")
_MOST_BESIDE, _MOST_ON_A_COVER, _LONGEST_ON_A_COVER = 20, 50, 120
_NO_NAME = re.compile(r"(?i)\W*(in|en|em|per|por|amounts|figures|cifras|valores)\b")
"""How a header starts that is a remark on the others."""


def on_lines(rows: Iterable[list[str]], lines: Iterable[int]) -> list[Remark]:
    return [
        Remark(text, f"line {line}")
        for row, line in zip(rows, lines, strict=True)
        for text in row
        if text
    ]


class _Column(NamedTuple):
    name: str
    is_headed: bool
    rows: int
    filled: int
    worded: list[Remark]
    """Its texts, if it has few enough cells to be beside the table."""


def beside(
    columns: list[Cells], lines: Positions, header_line: int | None, census: Census
) -> list[Remark]:
    """Return the stray texts to the side of a table: past an empty column, or under no header."""
    seen = []
    for column in columns:
        rows = np.flatnonzero(column.filled)
        few = rows if len(rows) <= _MOST_BESIDE else []
        worded = [row for row in few if not _FIGURE.fullmatch(column[row])]
        remarks = on_lines(([column[row]] for row in worded), lines[worded])
        seen.append(_Column(column.name, bool(column.labels), len(lines), len(rows), remarks))
    return census.settle("beside", seen, partial(_strays, header_line))


def _strays(header_line: int | None, pieces: list[list[_Column]]) -> list[Remark]:
    strays, has_begun, is_apart = [], False, False
    for parts in zip(*pieces, strict=False):
        name, is_headed = parts[0].name, parts[0].is_headed
        rows, filled = sum(part.rows for part in parts), sum(part.filled for part in parts)
        is_unheaded = header_line is not None and not is_headed
        if filled <= _MOST_BESIDE and (is_apart or (is_unheaded and filled <= rows / 2)):
            strays += [remark for part in parts for remark in part.worded]
        if header_line and is_headed and not filled and (is_apart or _NO_NAME.match(name)):
            strays.append(Remark(name, f"line {header_line}"))
        is_apart = (is_apart and filled <= _MOST_BESIDE) or (
            has_begun and not filled and not is_headed
        )
        has_begun |= bool(filled)
    return strays


def on_cover(grid: Grid) -> list[Remark]:
    """Return the short lines of a sheet that holds nothing but a few texts."""
    if sum(column.filled.sum() for column in grid.columns) > _MOST_ON_A_COVER:
        return []
    return [
        Remark(column[row], f'line {grid.lines[row]} of "{grid.name}"')
        for column in grid.columns
        for row in np.flatnonzero(column.filled)
        if len(column[row]) <= _LONGEST_ON_A_COVER and not _FIGURE.fullmatch(column[row])
    ]
