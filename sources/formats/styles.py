"""What a sheet says beyond its values: formats, errors, merged cells and its date system.

A cell that shows 12.5% holds 0.125, and one that shows 000123 holds 123. python-calamine gives the
values alone, and gives an error as a blank. It also makes room for every cell up to the furthest,
so a sheet's size is checked here first.
"""

import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import IO
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

import xlrd
from openpyxl.reader.workbook import WorkbookParser
from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.cell import column_index_from_string, get_column_letter
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from .. import limits
from ..flaws import UNCALCULATED
from ..journal import Unreadable

PERCENT, MONTH = 0, -1
Place = tuple[int, int]
"""A row and a column, from 0."""

_WORKBOOK, _STYLES, _TEXTS = "xl/workbook.xml", "xl/styles.xml", "xl/sharedStrings.xml"


@dataclass
class Details:
    sheet: str
    shown: dict[Place, int] = field(default_factory=dict)
    """`PERCENT`, `MONTH`, or the digits that a number is padded to."""
    flaws: dict[Place, str] = field(default_factory=dict)
    """An error such as `#REF!`, or `UNCALCULATED`."""
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    """First and last cells, in the formats for which calamine does not give them."""
    counts_from_1904: bool = False
    rows: int = 0
    columns: int = 0
    filled: int = 0

    def count(self, row: int, column: int) -> None:
        """Count a filled cell, and refuse a sheet that is past a limit."""
        self.filled += 1
        if row >= self.rows or column >= self.columns:
            self.rows, self.columns = max(self.rows, row + 1), max(self.columns, column + 1)
            limits.refuse_above(
                limits.MAX_SHEET_CELLS, self.rows * self.columns, "cells in a sheet"
            )
            limits.check_shape(self.rows, self.columns)

    def checked(self) -> "Details":
        if limits.is_mostly_blank(self.rows * self.columns, self.filled):
            raise Unreadable(
                f'its sheet "{self.sheet}" reaches row {self.rows:,} and column '
                f"{get_column_letter(self.columns)} with only {self.filled:,} cells filled, which "
                "is past the limit of size. Delete the stray cells beyond the table"
            )
        return self


def sheet_details(data: bytes) -> Callable[[str], Details]:
    """Return each sheet's details by its name. calamine reads all of an xls or ods file at once."""
    if not data.startswith(b"PK"):
        return _xls_details(data).__getitem__
    archive = ZipFile(io.BytesIO(data))
    if "content.xml" in archive.namelist():
        return _ods_details(archive).__getitem__
    return partial(_xlsx_details, archive, _shared_text_lengths(archive), len(data))


def _xlsx_details(archive: ZipFile, lengths: list[int], packed: int, sheet: str) -> Details:
    workbook = WorkbookParser(archive, _WORKBOOK, keep_links=False)
    workbook.parse()
    path = {found.name: link.target for found, link in workbook.find_sheets()}[sheet]
    details = Details(sheet, counts_from_1904=workbook.wb.epoch == CALENDAR_MAC_1904)
    styles, zeros, is_calculated, characters = _telling_styles(archive), [], False, 0
    with archive.open(path) as xml:
        for place, cell, value, is_formula in _xlsx_cells(xml):
            details.count(*place)
            if cell.get("t") == "s" and value:
                characters += lengths[int(value)]
            elif cell.get("t") == "e":
                details.flaws[place] = value or UNCALCULATED
            elif is_formula and not value and cell.get("t") not in ("str", "inlineStr"):
                details.flaws[place] = UNCALCULATED
            elif is_formula and value == "0":
                zeros.append(place)
            else:
                is_calculated |= is_formula
            if (shown := styles.get(cell.get("s", "0"))) is not None:
                details.shown[place] = shown
    # A text is stored once, however many cells hold it.
    limits.check_expansion(packed, characters)
    # Some programs write 0 for every formula, and ask that it be calculated on opening.
    if zeros and not is_calculated and b'fullCalcOnLoad="1"' in archive.read(_WORKBOOK):
        details.flaws |= dict.fromkeys(zeros, UNCALCULATED)
    return details.checked()


def _xls_details(data: bytes) -> dict[str, Details]:
    workbook = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    codes = [workbook.format_map[style.format_key].format_str for style in workbook.xf_list]
    styles, found = [_telling(code or "") for code in codes], {}
    for sheet in workbook.sheets():
        details = Details(sheet.name, counts_from_1904=bool(workbook.datemode))
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                    continue
                details.count(row, column)
                if kind == xlrd.XL_CELL_ERROR:
                    code = int(sheet.cell_value(row, column))
                    details.flaws[row, column] = xlrd.error_text_from_code[code]
                elif (shown := styles[sheet.cell_xf_index(row, column)]) is not None:
                    details.shown[row, column] = shown
        found[sheet.name] = details.checked()
    return found


def _ods_details(archive: ZipFile) -> dict[str, Details]:
    sheets, row = [], 0
    with archive.open("content.xml") as xml:
        for event, element in iterparse(xml, ("start", "end")):
            if event == "start" and element.tag.endswith("}table"):
                sheets, row = [*sheets, Details(_attributes(element).get("name", ""))], 0
            elif event == "end" and element.tag.endswith("}table-row"):
                repeats = int(_attributes(element).get("number-rows-repeated", 1))
                _add_ods_row(sheets[-1], element, range(row, row + repeats))
                row += repeats
                element.clear()
    return {details.sheet: details.checked() for details in sheets}


def _add_ods_row(details: Details, element: Element, rows: range) -> None:
    columns = range(0)
    for cell in element:
        said, text = _attributes(cell), "".join(cell.itertext()).strip()
        columns = range(columns.stop, columns.stop + int(said.get("number-columns-repeated", 1)))
        if not {"value-type", "formula"} & said.keys():
            continue
        details.count(rows[-1], columns[-1])
        down, across = (int(said.get(f"number-{way}-spanned", 1)) for way in ("rows", "columns"))
        places = ((row, column) for row in rows for column in columns)
        if down * across > 1:
            last = (rows[0] + down - 1, columns[0] + across - 1)
            details.merged.append(((rows[0], columns[0]), last))
        if "error" in (value for name, value in cell.items() if name.endswith("}value-type")):
            details.flaws |= dict.fromkeys(places, text if text.startswith("#") else "#VALUE!")
        elif "value-type" not in said and not len(cell):
            details.flaws |= dict.fromkeys(places, UNCALCULATED)
        elif said.get("value-type") == "percentage":
            details.shown |= dict.fromkeys(places, PERCENT)


def _attributes(element: Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.items()}


def _xlsx_cells(xml: IO[bytes]) -> Iterator[tuple[Place, Element, str | None, bool]]:
    """Yield each cell that has content, with its saved value and whether it is a formula.

    openpyxl's own cells have the formula or the value, never both, and are slower to make.
    """
    row = 0
    for _, element in iterparse(xml):
        if not element.tag.endswith("}row"):
            continue
        space, column = element.tag.removesuffix("row"), 0
        row, formula, value = int(element.get("r", row + 1)), f"{space}f", f"{space}v"
        for cell in element:
            letters = cell.get("r", "").rstrip("0123456789")
            column = column_index_from_string(letters) if letters else column + 1
            if len(cell):
                yield (row - 1, column - 1), cell, cell.findtext(value), cell[0].tag == formula
        element.clear()


def _shared_text_lengths(archive: ZipFile) -> list[int]:
    lengths = []
    for _, element in iterparse(archive.open(_TEXTS)) if _TEXTS in archive.namelist() else ():
        if element.tag.endswith("}si"):
            lengths.append(sum(map(len, element.itertext())))
            element.clear()
    return lengths


def _telling_styles(archive: ZipFile) -> dict[str, int | None]:
    if _STYLES not in archive.namelist():
        return {}
    styles = fromstring(archive.read(_STYLES))
    # Not openpyxl's whole stylesheet, which fails on the fonts and fills that some programs write.
    own = styles.iterfind("{*}numFmts/{*}numFmt")
    codes = BUILTIN_FORMATS | {int(it.attrib["numFmtId"]): it.attrib["formatCode"] for it in own}
    return {
        str(at): _telling(codes.get(int(style.get("numFmtId", 0)), ""))
        for at, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    }


def _telling(code: str) -> int | None:
    # What is quoted or escaped is only printed: such a % multiplies nothing.
    active = re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", code).lower()
    if "%" in active:
        return PERCENT
    if "m" in active and "y" in active and "d" not in active:
        return MONTH
    return len(code) if re.fullmatch("0{2,30}", code) else None
