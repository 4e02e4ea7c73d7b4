"""What a file says outside its table, with the place to show the user."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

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


def beside(columns: list[Cells], lines: Positions, header_line: int | None) -> Iterator[Remark]:
    """Return the stray texts to the side of a table: past an empty column, or under no header."""
    has_begun = is_apart = False
    for column in columns:
        rows = np.flatnonzero(column.filled)
        is_unheaded = header_line is not None and not column.labels
        if len(rows) <= _MOST_BESIDE and (
            is_apart or (is_unheaded and len(rows) <= len(lines) / 2)
        ):
            worded = [row for row in rows if not _FIGURE.fullmatch(column[row])]
            yield from on_lines(([column[row]] for row in worded), lines[worded])
        is_header_alone = header_line and column.labels and not len(rows)
        if is_header_alone and (is_apart or _NO_NAME.match(column.name)):
            yield Remark(column.name, f"line {header_line}")
        is_apart = (is_apart and len(rows) <= _MOST_BESIDE) or (
            has_begun and not len(rows) and not column.labels
        )
        has_begun |= bool(len(rows))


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
