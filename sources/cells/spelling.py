"""Deciding a file's decimal mark and date order, and refusing where the file does not settle it."""

from copy import copy

import numpy as np
import pyarrow as pa

from ...settings.messages import Message
from ..grid import Cells, Grid, Mask, Numbers, Positions, mask, matching
from ..journal import Journal, Unreadable, quoted
from ..mapping import Mapping
from .dates import DateSpellings
from .numbers import NumberSpellings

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
        self._marks: set[str] = set()
        self._orders: set[str] = set()

    def writing_to(self, journal: Journal) -> "Speller":
        """Return a speller for more columns, which follow those that this one has read."""
        other = copy(self)
        other._journal = journal
        return other

    def numbers(self, columns: dict[str, NumberSpellings]) -> dict[str, Numbers]:
        evident = {mark for column in columns.values() if (mark := column.evident_mark())}
        self._marks = evident = evident | self._marks
        return {name: self._numbers(column, evident) for name, column in columns.items()}

    def dates(self, columns: dict[str, DateSpellings]) -> dict[str, pa.Array]:
        possible = [column.possible_orders() for column in columns.values()]
        evident = {orders[0] for orders in possible if len(orders) == 1}
        self._orders = evident = evident | self._orders
        return {name: self._dates(column, evident) for name, column in columns.items()}

    def _numbers(self, column: NumberSpellings, evident: set[str]) -> Numbers:
        mark = (
            self._mapping.decimal or column.evident_mark() or self._borrowed_mark(column, evident)
        )
        other = "," if mark == "." else "."
        values = column.values(mark)
        strays = np.isnan(values) & column.fits[other]
        if self._grid.widths is None and not self._mapping.decimal and strays.any():
            # In a workbook, text among numbers was typed by hand, each cell in its own way.
            if column.ambiguous().any():
                raise self._unsettled(column)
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

    def _borrowed_mark(self, column: NumberSpellings, evident: set[str]) -> str:
        ambiguous = column.ambiguous()
        if not ambiguous.any():
            return "."
        commas = matching(column.bare.filter(ambiguous), ",").any()
        if not evident and (commas or not self._grid.bare_numbers):
            unread = (NumberSpellings.of(cells) for cells in self._witnesses)
            evident = {mark for other in unread if (mark := other.evident_mark())}
        if len(evident) == 1:
            (mark,), cause = evident, "the file's other columns"
        elif self._grid.bare_numbers and not commas:
            mark, cause = ".", "a comma-separated file"
        else:
            raise self._unsettled(column)
        self._note(f"{column.cells.name} has a decimal {_MARK_NAMES[mark]}, as in {cause}.")
        return mark

    def _unsettled(self, column: NumberSpellings) -> Unreadable:
        return Unreadable(
            f"{self._first(column.ambiguous(), column.cells)} could have decimals or thousands, "
            'and nothing in the file settles it. Give the decimal mark: --decimal "," or '
            '--decimal "."'
        )

    def _dates(self, column: DateSpellings, evident: set[str]) -> pa.Array:
        cells = column.cells
        order = self._mapping.date_order or self._order(column, evident)
        values = column.values(order)
        self._journal.fault(column.against(order), cells, _NOT_IN_ORDER[order])
        self._journal.fault(
            mask(values.is_null()) & ~column.missing(), cells, Message("not_a_date")
        )
        if column.half_converted():
            raise Unreadable(
                f"{cells.name} has real dates only up to the 12th, and text for the other days: "
                "a spreadsheet has swapped days and months. Export the file again"
            )
        if column.ambiguous(list(_ORDER_NAMES)).any():
            self._note(f"Dates in {cells.name} are {_ORDER_NAMES[order]}.")
        if column.has_serials():
            self._note(f"Numbers in {cells.name} are read as Excel's dates.")
        if column.has_months_alone():
            self._note(f"A month in {cells.name} stands for its last day.")
        return values

    def _order(self, column: DateSpellings, evident: set[str]) -> str:
        orders = column.possible_orders()
        ours, theirs = column.only_in(orders[0]), column.against(orders[0])
        if ours.any() and theirs.sum() > ours.sum() / 20:
            raise Unreadable(
                f"its dates are in two orders: {self._first(ours, column.cells)} and "
                f"{self._first(theirs, column.cells)}. Mend the file, or give the right one with "
                "--date-order"
            )
        if len(evident) == 1 and evident <= set(orders):
            return next(iter(evident))
        if (ambiguous := column.ambiguous(orders)).any():
            raise Unreadable(
                f"{self._first(ambiguous, column.cells)} could be "
                f"{' or '.join(_ORDER_NAMES[order] for order in orders)}, and nothing in the file "
                f"settles it. Say which with {' or '.join(f'--date-order {o}' for o in orders)}"
            )
        return orders[0]

    def _first(self, rows: Mask, cells: Cells) -> str:
        at = np.flatnonzero(rows)[:1]
        return f"{quoted(cells[at[0]])} (line {self._lines[at[0]]}, {cells.names_at(at)[0]})"

    def _note(self, note: str) -> None:
        if note not in self._journal.notes:
            self._journal.notes.append(note)
