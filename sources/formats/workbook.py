"""Excel and OpenDocument workbooks."""

import io
from collections.abc import Callable
from dataclasses import replace
from datetime import date, datetime
from functools import partial
from itertools import zip_longest
from typing import TypeVar

import numpy as np
from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetVisibleEnum

from ...settings.messages import Message
from .. import limits
from ..cells.missing import is_missing
from ..grid import Cells, Grid, Merge, number_text
from ..journal import Unreadable, listed
from ..vocabulary import key
from .styles import MONTH, PERCENT, Details, Place, sheet_details

_Found = TypeVar("_Found")


def read_workbook(data: bytes, sheet: str | None) -> list[Grid]:
    """Return the named sheet, or else every visible one that is not empty."""
    details_of = _if_readable(lambda: sheet_details(data))
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        visible = [
            found.name
            for found in workbook.sheets_metadata
            if found.visible == SheetVisibleEnum.Visible
        ]
        grids = []
        for name in visible if sheet is None else [chosen(sheet, workbook.sheet_names, "sheet")]:
            details = details_of and _if_readable(partial(details_of, name))
            grid = _grid(workbook.get_sheet_by_name(name), details or Details(name))
            grids.append(grid if details else replace(grid, warnings=(Message("values_alone"),)))
    except BaseException as error:
        # Some damage makes calamine panic, and that exception has no class to import.
        if not isinstance(error, CalamineError) and type(error).__name__ != "PanicException":
            raise
        raise Unreadable(f"the workbook is damaged, cut short or locked ({error})") from None
    return [grid for grid in grids if grid.columns]


def _if_readable(read: Callable[[], _Found]) -> _Found | None:
    """openpyxl and xlrd are stricter than calamine about what other programs write."""
    try:
        return read()
    except (Unreadable, MemoryError):
        raise
    except Exception:
        return None


def chosen(wanted: str, names: list[str], what: str) -> str:
    """Return the sheet or file that `--sheet` names, by its name or its position."""
    alike = [name for name in names if name == wanted or key(name) == key(wanted)]
    if alike:
        return wanted if wanted in alike else alike[0]
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    raise Unreadable(f'it has no {what} "{wanted}"; it has {listed(names)}')


def _grid(sheet: CalamineSheet, details: Details) -> Grid:
    limits.check_shape(sheet.height, sheet.width)
    limits.refuse_above(limits.MAX_SHEET_CELLS, sheet.height * sheet.width, "cells in a sheet")
    rows = sheet.to_python(skip_empty_area=False) if sheet.height and sheet.width else []
    for (row, column), flaw in details.flaws.items():
        rows += ([] for _ in range(row + 1 - len(rows)))
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = flaw
    shown = details.shown
    columns = [
        Cells.of(
            [_text(value, shown.get((row, at))) for row, value in enumerate(column)],
            np.array([value if type(value) in (int, float) else np.nan for value in column], float),
        )
        for at, column in enumerate(zip_longest(*rows, fillvalue=""))
    ]
    months = (place for place, how in shown.items() if how == MONTH)
    return Grid(
        _with_merges(columns, sheet.merged_cell_ranges or details.merged),
        np.arange(1, len(rows) + 1),
        f'the workbook\'s sheet "{sheet.name}"',
        sheet.name,
        counts_from_1904=details.counts_from_1904,
        shown_as_months=frozenset(_at(columns, place) for place in months) - {""},
    )


def _at(columns: list[Cells], place: Place) -> str:
    row, column = place
    return columns[column][row] if column < len(columns) and row < len(columns[0]) else ""


def _with_merges(columns: list[Cells], ranges: list[tuple[Place, Place]]) -> list[Cells]:
    """Mark the cells of each merged range that has a value."""
    ranges = [(first, last) for first, last in ranges if not is_missing(_at(columns, first))]
    if not ranges:
        return columns
    marks = np.zeros((len(columns), len(columns[0])), np.int8)
    for (top, left), (bottom, right) in ranges:
        marks[left + 1 : right + 1, top : bottom + 1] = Merge.BESIDE
        marks[left, top : bottom + 1] = Merge.BELOW
        marks[left, top] = Merge.FIRST
    return [replace(c, merges=m) if m.any() else c for c, m in zip(columns, marks, strict=True)]


def _text(value: object, shown: int | None) -> str:
    if type(value) is int:  # an xls file stores whole numbers apart
        value = float(value)
    if isinstance(value, float) and shown == PERCENT:
        return f"{value * 100:.13g}%"
    if isinstance(value, float):
        return number_text(value).zfill(max(shown or 0, 0))
    if isinstance(value, date):
        return (value.date() if isinstance(value, datetime) else value).isoformat()
    return str(value)
