"""Deciding a file's decimal mark and date order, and refusing where the file does not settle it."""

from copy import copy

import numpy as np
import pyarrow as pa

from ...settings.messages import Message
from ..grid import Cells, Grid, Mask, Numbers, Positions, mask, matching
from ..journal import Journal, Unreadable, quoted
from ..mapping import Mapping
from .dates import DateSpellings, half_converted, possible_orders
from .numbers import NumberSpellings, evident_mark

_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_NOT_IN_ORDER = {
    "dmy": Message("not_a_date_day_first"),
    "mdy": Message("not_a_date_month_first"),
    "ymd": Message("not_a_date_year_first"),
}
_MARK_NAMES = {".": "point", ",": "comma"}


class Speller:
    """Reads columns. One that is ambiguous by itself follows the file's others, if they agree."""

    def __init__(
        self,
        grid: Grid,
        lines: Positions,
        witnesses: list[Cells],
        mapping: Mapping,
        journal: Journal,
    ) -> None:
        """`witnesses` are cells that are not read, and that may show the decimal mark."""
        self._witnesses = witnesses
        self._grid = grid
        self._lines = lines
        self._mapping = mapping
        self._journal = journal
        self._census = journal.census
        self._marks: set[str] = set()
        self._orders: set[str] = set()

    def writing_to(self, journal: Journal) -> "Speller":
        """Return a speller for more columns, which follow those that this one has read."""
        other = copy(self)
        other._journal = journal
        return other

    def numbers(self, columns: dict[str, NumberSpellings]) -> dict[str, Numbers]:
        marks = {
            name: self._census.settle((name, "mark"), column.votes(), evident_mark)
            for name, column in columns.items()
        }
        self._marks = self._marks | {mark for mark in marks.values() if mark}
        return {name: self._numbers(name, column, marks[name]) for name, column in columns.items()}

    def dates(self, columns: dict[str, DateSpellings]) -> dict[str, pa.Array]:
        possible = {
            name: self._census.settle((name, "orders"), column.votes(), possible_orders)
            for name, column in columns.items()
        }
        self._orders = self._orders | {it[0] for it in possible.values() if len(it) == 1}
        return {name: self._dates(name, column, possible[name]) for name, column in columns.items()}

    def _numbers(self, name: str, column: NumberSpellings, own_mark: str | None) -> Numbers:
        mark = self._mapping.decimal or own_mark or self._borrowed_mark(name, column)
        other = "," if mark == "." else "."
        values = column.values(mark)
        strays = np.isnan(values) & column.fits[other]
        may_vary = self._grid.widths is None and not self._mapping.decimal
        if may_vary and self._census.any((name, "strays"), strays.any()):
            # In a workbook, text among numbers was typed by hand, each cell in its own way.
            if self._census.any((name, "ambiguous strays"), column.ambiguous().any()):
                raise self._unsettled(name, column)
            values = np.where(strays, column.values(other), values)
        else:
            why = Message("other_decimal_mark", mark=_MARK_NAMES[mark])
            self._journal.fault(strays, column.cells, why)
        self._journal.fault(
            np.isnan(values) & ~column.missing, column.cells, Message("not_a_number")
        )
        if mark == ",":
            self._note("Numbers have a decimal comma.")
        return values

    def _borrowed_mark(self, name: str, column: NumberSpellings) -> str:
        ambiguous, evident = column.ambiguous(), self._marks
        if not self._census.any((name, "ambiguous"), ambiguous.any()):
            return "."
        commas = self._census.any(
            (name, "commas"), matching(column.bare.filter(ambiguous), ",").any()
        )
        if not evident and (commas or not self._grid.bare_numbers):
            votes = [NumberSpellings.of(cells).votes() for cells in self._witnesses]
            evident = self._census.settle((name, "witnesses"), votes, _evident_marks)
        if len(evident) == 1:
            (mark,), cause = evident, "the file's other columns"
        elif self._grid.bare_numbers and not commas:
            mark, cause = ".", "a comma-separated file"
        else:
            raise self._unsettled(name, column)
        self._note(f"{column.cells.name} has a decimal {_MARK_NAMES[mark]}, as in {cause}.")
        return mark

    def _unsettled(self, name: str, column: NumberSpellings) -> Unreadable:
        example = self._first((name, "first ambiguous"), column.ambiguous(), column.cells)
        return Unreadable(
            f"{example} could have decimals or thousands, "
            'and nothing in the file settles it. Give the decimal mark: --decimal "," or '
            '--decimal "."'
        )

    def _dates(self, name: str, column: DateSpellings, orders: list[str]) -> pa.Array:
        cells, census = column.cells, self._census
        order = self._mapping.date_order or self._order(name, column, orders)
        values = column.values(order)
        self._journal.fault(column.against(order), cells, _NOT_IN_ORDER[order])
        self._journal.fault(
            mask(values.is_null()) & ~column.missing(), cells, Message("not_a_date")
        )
        if census.settle((name, "swaps"), column.swaps(), half_converted):
            raise Unreadable(
                f"{cells.name} has real dates only up to the 12th, and text for the other days: "
                "a spreadsheet has swapped days and months. Export the file again"
            )
        if census.any((name, "has an order"), column.ambiguous(list(_ORDER_NAMES)).any()):
            self._note(f"Dates in {cells.name} are {_ORDER_NAMES[order]}.")
        if census.any((name, "serials"), column.has_serials()):
            self._note(f"Numbers in {cells.name} are read as Excel's dates.")
        if census.any((name, "months"), column.has_months_alone()):
            self._note(f"A month in {cells.name} stands for its last day.")
        return values

    def _order(self, name: str, column: DateSpellings, orders: list[str]) -> str:
        ours, theirs = column.only_in(orders[0]), column.against(orders[0])
        counts = (int(ours.sum()), int(theirs.sum()))
        if self._census.settle((name, "two orders"), counts, _is_in_two_orders):
            one = self._first((name, "first in order"), ours, column.cells)
            other = self._first((name, "first against"), theirs, column.cells)
            raise Unreadable(
                f"its dates are in two orders: {one} and {other}. Mend the file, or give the "
                "right one with --date-order"
            )
        if len(self._orders) == 1 and self._orders <= set(orders):
            return next(iter(self._orders))
        if example := self._first(
            (name, "first ambiguous"), column.ambiguous(orders), column.cells
        ):
            raise Unreadable(
                f"{example} could be "
                f"{' or '.join(_ORDER_NAMES[order] for order in orders)}, and nothing in the file "
                f"settles it. Say which with {' or '.join(f'--date-order {o}' for o in orders)}"
            )
        return orders[0]

    def _first(self, question: tuple[str, str], rows: Mask, cells: Cells) -> str | None:
        """Describe the file's first such cell, if it has one."""
        example = None
        if len(at := np.flatnonzero(rows)[:1]):
            example = f"{quoted(cells[at[0]])} (line {self._lines[at[0]]}, {cells.names_at(at)[0]})"
        return self._census.first(question, example)

    def _note(self, note: str) -> None:
        if note not in self._journal.notes:
            self._journal.notes.append(note)


def _evident_marks(votes: list[list[dict[str, int]]]) -> set[str]:
    """`votes` has those of each column, for each piece."""
    return {mark for column in zip(*votes, strict=False) if (mark := evident_mark(list(column)))}


def _is_in_two_orders(counts: list[tuple[int, int]]) -> bool:
    ours, theirs = np.sum(counts, axis=0)
    return bool(ours and theirs > ours / 20)
