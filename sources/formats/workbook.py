"""Excel and OpenDocument workbooks."""

import io
import re
import zipfile
from datetime import date, datetime

import numpy as np
from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetVisibleEnum

from .. import limits
from ..grid import Cells, Grid, number_text
from ..journal import Unreadable, listed
from ..vocabulary import key
from .styles import PERCENT, Shown, column_number, shown_cells


def read_workbook(data: bytes, sheet: str | None) -> list[Grid]:
    """Return the named sheet, or else every visible one that is not empty."""
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        visible = [
            found.name
            for found in workbook.sheets_metadata
            if found.visible == SheetVisibleEnum.Visible
        ]
        names = visible if sheet is None else [chosen(sheet, workbook.sheet_names, "sheet")]
        sheets = [workbook.get_sheet_by_name(name) for name in names]
        return [
            _grid(found, shown_cells(data, found.name))
            for found in sheets
            if found.height and found.width
        ]
    except CalamineError as error:
        raise Unreadable(f"the workbook is damaged, cut short or locked ({error})") from None


def check_sheet_sizes(workbook: zipfile.ZipFile) -> None:
    """Refuse a vast sheet before it is read: one stray cell far away would fill the memory."""
    for name in workbook.namelist():
        if name.startswith("xl/worksheets/"):
            with workbook.open(name) as sheet:
                corner = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', sheet.read(4096))
            if corner:
                cells = column_number(corner[1]) * int(corner[2])
                limits.refuse_above(limits.MAX_SHEET_CELLS, cells, "cells in a sheet")


def chosen(wanted: str, names: list[str], what: str) -> str:
    """Return the sheet or file that `--sheet` names, by its name or its position."""
    alike = [name for name in names if name == wanted or key(name) == key(wanted)]
    if alike:
        return wanted if wanted in alike else alike[0]
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    raise Unreadable(f'it has no {what} "{wanted}"; it has {listed(names)}')


def _grid(sheet: CalamineSheet, shown: Shown) -> Grid:
    limits.check_shape(sheet.height, sheet.width)
    limits.refuse_above(limits.MAX_SHEET_CELLS, sheet.height * sheet.width, "cells in a sheet")
    rows = sheet.to_python(skip_empty_area=False)
    columns = [
        Cells.of(
            [_text(value, shown.get((row, at))) for row, value in enumerate(column)],
            np.array([value if type(value) in (int, float) else np.nan for value in column], float),
        )
        for at, column in enumerate(zip(*rows, strict=True))
    ]
    lines = np.arange(1, len(rows) + 1)
    return Grid(columns, lines, f'the workbook\'s sheet "{sheet.name}"', sheet.name)


def _text(value: object, shown: int | None) -> str:
    if type(value) is int:  # an xls file stores whole numbers apart
        value = float(value)
    if isinstance(value, float) and shown == PERCENT:
        return f"{value * 100:.13g}%"
    if isinstance(value, float):
        return number_text(value).zfill(shown or 0)
    if isinstance(value, date):
        return (value.date() if isinstance(value, datetime) else value).isoformat()
    return str(value)
