"""Writing typed, formatted cells from top to bottom. Text is only ever written as text."""

import math
import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from ...warehouse.declarations import DAILY_VARIANCE, FRACTION, LOCAL_MONEY, Column, Kind, Table
from ..figures import is_beyond_search
from ..language.words import catalogue
from ..report import PRICES, Report
from ..stored_run import Row

_HEADING = {
    "bold": True, "font_color": "white", "bg_color": "#17497A", "text_wrap": True,
    "valign": "vcenter",
}  # fmt: skip
_FLUSH = {"align": "right", "valign": "top"}
_NARROWEST, _WIDEST, _MARGIN = 13, 60, 3
_LINE_HEIGHT = 15
_TALLEST = 409
_CELL_LENGTH = 32_767
_A4 = 9
FINE_FRACTION = "fraction, for a calculator"
"""The unit of a rate that the reader will multiply a large amount by."""
# XlsxWriter takes a string of this form for its own rich-text XML, and does not escape it.
_RICH_TEXT = re.compile(r"<r>.*</r>", re.DOTALL)


@dataclass
class Sheets:
    book: Workbook
    report: Report
    added: list["Sheet"] = field(default_factory=list)
    _formats: dict[tuple[tuple[str, Any], ...], Format] = field(default_factory=dict)

    def add(self, topic: str) -> "Sheet":
        names, run = catalogue(self.report.language, "sheets"), self.report.run.manifest
        cells = self.book.add_worksheet(names["tab"][topic])
        cells.hide_gridlines(2)
        cells.set_landscape()
        cells.set_paper(_A4)
        cells.fit_to_pages(1, 0)
        cells.set_footer(f"&Ldescalce · {run.run_id}&R&P / &N")
        sheet = Sheet(self, cells, names["title"][topic])
        sheet.line(f"{sheet.title} · {self.report.show.day(run.as_of)}", bold=True, font_size=14)
        self.added.append(sheet)
        return sheet

    def format(self, **properties: Any) -> Format:
        key = tuple(properties.items())
        if key not in self._formats:
            self._formats[key] = self.book.add_format(properties)
        return self._formats[key]


@dataclass
class Sheet:
    sheets: Sheets
    cells: Worksheet
    title: str
    row: int = 0
    """The next row to be written."""
    _widths: dict[int, float] = field(default_factory=dict)

    @property
    def report(self) -> Report:
        return self.sheets.report

    def line(self, text: str = "", **style: Any) -> None:
        if text:
            self.text(0, text, **style)
        self.row += 1

    def note(self, text: str) -> None:
        self.line(text, italic=True, font_color="#56606D")

    def text(self, column: int, text: str, **style: Any) -> None:
        text = f" {text}" if _RICH_TEXT.fullmatch(text) else text
        style_format = self.sheets.format(**style)
        self.cells.write_string(self.row, column, text[:_CELL_LENGTH], style_format)

    def paragraph(self, label: str, text: str, columns: int, width: float, **style: Any) -> None:
        """Write a label, and beside it text that wraps across `columns` of this total `width`."""
        self.text(0, label, bold=True, valign="top", text_wrap=True)
        style |= {"text_wrap": True, "valign": "top"}
        if columns > 1:
            self.cells.merge_range(self.row, 1, self.row, columns, "", self.sheets.format(**style))
        self.text(1, text, **style)
        self.cells.set_row(self.row, _LINE_HEIGHT * (math.ceil(len(text) / width) or 1) + 2)
        self.row += 1

    def table(self, table: Table, rows: Sequence[Row], is_alone: bool = True) -> None:
        """Write a declared table. One that is alone on its sheet is frozen and filtered."""
        top, report = self.row, self.report
        self.cells.set_row(top, 3 * _LINE_HEIGHT)
        for at, column in enumerate(table.columns):
            heading = report.say.column(table.name, column.name)
            if column.unit == LOCAL_MONEY:
                heading += f", {report.show.currency}"
            is_text = column.kind in (Kind.TEXT, Kind.CURRENCY)
            self.text(at, heading, **_HEADING, **(_inset(at) if is_text else {"align": "right"}))
            self.widen(at, max(len(heading) / 2, *map(len, heading.split())) + 4)
        for row in rows:
            self.row += 1
            lines = [self._cell(at, table, column, row) for at, column in enumerate(table.columns)]
            # Not every program fits a row to its wrapped text, which then covers its neighbours.
            if max(lines) > 1:
                self.cells.set_row(self.row, min(_LINE_HEIGHT * max(lines), _TALLEST))
        if is_alone:
            self.cells.freeze_panes(top + 1, 1)
            self.cells.repeat_rows(top)
            self.cells.autofilter(top, 0, self.row, len(table.columns) - 1)
        self.row += 2

    def widen(self, column: int, characters: float) -> None:
        width = min(max(characters, _NARROWEST), _WIDEST)
        if width > self._widths.get(column, 0):
            self._widths[column] = width
            self.cells.set_column(column, column, width)

    def _cell(self, at: int, table: Table, column: Column, row: Row) -> int:
        """Write a cell, and return how many lines it takes."""
        report, value = self.report, row.get(column.name)
        if isinstance(value, str):
            word = report.word(table, column, value)
            lines = (
                len(textwrap.wrap(word, _WIDEST - _MARGIN)) if len(word) > _WIDEST - _MARGIN else 1
            )
            self.text(at, word, text_wrap=lines > 1, valign="top", **_inset(at))
            self.widen(at, len(word) + _MARGIN)
            return lines
        if isinstance(value, bool):
            self.text(at, report.say("page.yes" if value else "page.no"), **_FLUSH)
        elif value == math.inf:
            self.text(at, words := report.figure_amount(row, value), **_FLUSH)
            self.widen(at, len(words) + _MARGIN)
        elif isinstance(value, date):
            day = self.sheets.format(num_format=report.show.patterns["excel_day"], **_FLUSH)
            self.cells.write_datetime(self.row, at, datetime.combine(value, time()), day)
        elif value is not None:
            is_bound = column.name != "threshold" and is_beyond_search(row.get("name", ""), value)
            pattern = '"> "#,##0%' if is_bound else _number_format(column, row)
            style = self.sheets.format(num_format=pattern, **_FLUSH)
            self.cells.write_number(self.row, at, value, style)
            self.widen(at, len(f"{value:,.0f}") + 6)
        return 1


def _inset(column: int) -> dict[str, Any]:
    """Text would otherwise touch the number on its left."""
    return {"align": "left", "indent": 1 if column else 0}


def _number_format(column: Column, row: Row) -> str:
    """Excel shows these with the separators of the reader's own computer."""
    unit = row.get("unit", "") if column.unit in ("", "the row's unit") else column.unit
    if column.kind is Kind.INTEGER or unit == "days":
        return "#,##0"
    if unit == DAILY_VARIANCE:
        return "0.00E+00"
    if unit == FINE_FRACTION:
        return "0.0000%"
    if unit.startswith(FRACTION):
        return "0.000%" if unit == "fraction a day" or "pd" in column.name else "0.00%"
    if column.name in PRICES:
        return "#,##0.0000##"
    return "#,##0.00" if "currency" in unit or "years" in unit else "#,##0.0000"
