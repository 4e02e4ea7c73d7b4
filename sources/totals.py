"""Control totals: a file's own total rows, and those that its mapping states."""

import math
import re
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from ..warehouse.declarations import Dataset, Kind
from .cells.numbers import NumberSpellings
from .cells.units import is_money
from .currencies import currencies_in, currency_in_cell
from .grid import Cells, Mask, Numbers, Positions, matching, pc
from .journal import Journal, Unreadable
from .mapping import Mapping
from .table import TOTAL, Table

_NOTHING_BUT_TOTAL = r"(?i)^(grand? |sub-?)?(total(es|s)?|totais)( general| geral)?:?$"
_COUNT = re.compile(r"(?i)\b(registros|rows|records):")


def find_total_rows(table: Table, dataset: Dataset, fields: dict[str, Cells]) -> Positions:
    """Return the rows that are labelled as totals and cannot be records.

    A borrower may be called "Total S.A.", but then its row has an id, a date and a currency.
    """
    incomplete = np.zeros(len(table.rows), dtype=bool)
    identity = []
    for column in dataset.columns:
        if column.name in fields and not column.nullable and column.kind is not Kind.NUMBER:
            cells = fields[column.name]
            identity.append(cells)
            incomplete |= ~cells.filled
            if column.kind is not Kind.TEXT:
                incomplete |= cells.where(TOTAL.match)
    suspects = np.flatnonzero(incomplete)
    labelled = np.zeros(len(suspects), dtype=bool)
    for cells in table.columns:
        labelled |= cells.take(suspects).where(TOTAL.match)
    # One with a gap and all its other ids is a bad record, whatever its borrower is called.
    ids = [cells.take(suspects) for cells in identity]
    kept = np.sum([cells.filled & ~cells.where(TOTAL.match) for cells in ids], axis=0)
    labelled &= kept <= 2
    labelled |= (suspects == len(table.rows) - 1) & (suspects > 0) & (kept == 0) & (len(ids) > 1)
    trade = fields.get("loan_id", fields.get("trade_id"))
    named = [] if trade is None else np.flatnonzero(matching(trade.text, _NOTHING_BUT_TOTAL))
    return np.union1d(suspects[labelled], named).astype(np.int64)


@dataclass(frozen=True)
class Ledger:
    """A table's amounts as they are written, before any unit or conversion."""

    table: Table
    dataset: Dataset
    fields: dict[str, Cells]
    amounts: dict[str, Numbers]
    mapping: Mapping
    journal: Journal

    def tie_total_rows(self, totals: Positions) -> None:
        """Refuse unless each total is the sum of its section, its currency, or all the rows."""
        money = [c.name for c in self.dataset.columns if c.name in self.amounts and is_money(c)]
        for at in totals.tolist() if money else ():
            scopes = self._scopes(at, totals)
            under = [name for name in money if not np.isnan(self.amounts[name][at])]
            widths = self.table.grid.widths
            aligned = widths is None or widths[self.table.rows[at]] >= np.median(widths[-1000:])
            if under and aligned:
                for name in under:
                    self._tie(at, [float(self.amounts[name][at])], [name], scopes)
            elif figures := self._figures(at):
                self._tie(at, figures, money, scopes)

    def tie_stated_totals(self, standing: Mask) -> None:
        for name, stated in self.mapping.totals.items():
            if name != "rows" and name not in self.amounts:
                raise Unreadable(f"it has no {name} to add up, as [totals] asks")
            values = np.ones(standing.sum()) if name == "rows" else self.amounts[name][standing]
            found = math.fsum(np.nan_to_num(values))
            if abs(found - stated) > (0 if name == "rows" else self._tolerance(values, stated)):
                raise Unreadable(
                    f"[totals] gives {stated:,.2f} for {name}, and the file has {found:,.2f}: "
                    f"a difference of {found - stated:,.2f}"
                )
            self.journal.notes.append(f"The control total of {name} ties.")

    def _scopes(self, at: int, totals: Positions) -> list[Mask]:
        rows = np.arange(len(self.table.rows))
        records = ~np.isin(rows, totals)
        earlier, later = totals[totals < at], totals[totals > at]
        above = records & (rows < at) & (rows > earlier.max(initial=-1))
        below = records & (rows > at) & (rows < later.min(initial=len(rows)))
        scopes = [records, above if above.any() else below]
        named = currencies_in(" ".join(self.table.grid.row(self.table.rows[at])))
        if len(named) == 1 and "currency" in self.fields:
            in_it = self.fields["currency"].where(lambda text: currency_in_cell(text) == named[0])
            scopes.insert(0, records & in_it)
        return [scope for scope in scopes if scope.any()] or [records]

    def _figures(self, at: int) -> list[float]:
        """Return each reading of each number in a total row that is not under its column."""
        row = Cells.stack([c.take(np.array([at])) for c in self.table.columns])
        unlabelled = pc.replace_substring_regex(row.text, r"^\D*: *", "")
        spelled = NumberSpellings.of(replace(row, text=unlabelled))
        values = np.concatenate([spelled.values(mark) for mark in ".,"])
        return values[~np.isnan(values)].tolist()

    def _tie(self, at: int, figures: list[float], names: list[str], scopes: list[Mask]) -> None:
        line = self.table.lines[at]
        for name in names:
            for values in (self.amounts[name][scope] for scope in scopes):
                found = math.fsum(np.nan_to_num(values))
                if any(
                    abs(found - figure) <= self._tolerance(values, figure) for figure in figures
                ):
                    self.journal.notes.append(f"The total on line {line} ties: {found:,.2f}.")
                    return
        if figures == [float(scopes[0].sum())] * len(figures):
            self.journal.notes.append(f"The count of rows on line {line} ties.")
            return
        if (
            _COUNT.search(" ".join(self.table.grid.row(self.table.rows[at])))
            and len(set(figures)) == 1
        ):
            raise Unreadable(
                f"line {line} counts {figures[0]:,.0f} rows, and it has {scopes[0].sum():,}"
            )
        # A cell that is no number is the likelier cause, and its own message is of more use.
        if self.journal.has_faults(len(self.table.rows)) and not self.mapping.allow_bad_rows:
            return
        sums = [math.fsum(np.nan_to_num(self.amounts[names[0]][scope])) for scope in scopes]
        found, stated = min(product(sums, figures), key=lambda pair: abs(pair[0] - pair[1]))
        raise Unreadable(
            f"the total on line {line} is {stated:,.2f}, and the rows' "
            f"{self.fields[names[0]].name} adds up to {found:,.2f}: a difference of "
            f"{found - stated:,.2f}"
        )

    def _tolerance(self, values: Numbers, total: float) -> float:
        """Allow for rows and total having been rounded to the cent one by one."""
        if self.mapping.total_tolerance is not None:
            return self.mapping.total_tolerance
        return 0.004 * math.sqrt(len(values) + 1) + 1e-14 * abs(total)
