"""Control totals: a file's own total rows, and those that its mapping states.

Amounts are taken as they are written, before any unit or conversion. Each piece of a file adds up
its own, and the totals are tied to the sums of them all.
"""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise, product

import numpy as np
import pyarrow as pa

from ..warehouse.declarations import Dataset
from .cells.numbers import NumberSpellings
from .cells.units import is_money
from .currencies import currencies_in, currency_in_cell
from .grid import Cells, Mask, Numbers, Positions, mask, pc
from .journal import Journal, Unreadable
from .mapping import Mapping
from .table import Table

_COUNT = re.compile(r"(?i)\b(registros|rows|records):")
_ROWS = "rows"
Sums = dict[str, float]
"""Of some rows: how many they are, and each of their amounts."""


@dataclass(frozen=True)
class _Total:
    line: int
    text: str
    under: dict[str, float]
    """The figures that stand under their own columns."""
    figures: list[float]
    """If none does, each reading of each number in the row."""


@dataclass(frozen=True)
class Ledger:
    headers: dict[str, str]
    """Of the columns of money."""
    totals: list[_Total]
    sections: list[Sums]
    """The records before each total, and those after the last."""
    currencies: dict[str, Sums]
    kept: Sums
    """The rows that [totals] speaks of."""
    has_faults: bool


def ledger_of(
    table: Table,
    dataset: Dataset,
    fields: dict[str, Cells],
    amounts: dict[str, Numbers],
    totals: Positions,
    mapping: Mapping,
    journal: Journal,
) -> Ledger:
    if lacking := [name for name in mapping.totals if name not in (_ROWS, *amounts)]:
        raise Unreadable(f"it has no {lacking[0]} to add up, as [totals] asks")
    money = [c.name for c in dataset.columns if c.name in amounts and is_money(c)]
    rows, totals = len(table.rows), totals if money else totals[:0]

    def sums(chosen: Mask | slice, names: Iterable[str] = money) -> Sums:
        added = {name: _sum(amounts[name][chosen]) for name in names if name != _ROWS}
        return added | {_ROWS: len(table.rows[chosen])}

    currencies = {}
    if money and "currency" in fields:
        codes = fields["currency"].converted(currency_in_cell, pa.string())
        records = ~np.isin(np.arange(rows), totals)
        for code in codes.unique().drop_null().to_pylist():
            currencies[code] = sums(records & mask(pc.equal(codes, code)))
    return Ledger(
        {name: fields[name].name for name in money},
        [
            _total(table, at, {name: float(amounts[name][at]) for name in money})
            for at in totals.tolist()
        ],
        [sums(slice(above + 1, below)) for above, below in pairwise([-1, *totals, rows])],
        currencies,
        sums(journal.standing(rows, with_faults=True), mapping.totals),
        journal.has_faults(rows),
    )


def tie(ledgers: list[Ledger], mapping: Mapping) -> list[str]:
    """Refuse unless each total is the sum of its currency, all the rows, or its section."""
    sections: list[list[Sums]] = [[]]
    for ledger in ledgers:
        sections[-1].append(ledger.sections[0])
        sections += [[section] for section in ledger.sections[1:]]
    between = [_added(parts) for parts in sections]
    everything, headers = _added(between), ledgers[0].headers
    # A cell that is no number is the likelier cause, and its own message is of more use.
    is_excused = any(ledger.has_faults for ledger in ledgers) and not mapping.allow_bad_rows
    notes = []
    for at, total in enumerate(total for ledger in ledgers for total in ledger.totals):
        scopes = [everything, between[at] if between[at][_ROWS] else between[at + 1]]
        if len(named := currencies_in(total.text)) == 1:
            scopes.insert(0, _added([it.currencies.get(named[0], {}) for it in ledgers]))
        scopes = [scope for scope in scopes if scope.get(_ROWS)] or [everything]
        claims = [([figure], [name]) for name, figure in total.under.items()]
        for figures, names in claims or [(total.figures, list(headers))] * bool(total.figures):
            if note := _tied(total, figures, names, scopes, mapping):
                notes.append(note)
            elif not is_excused:
                sums = [scope[names[0]] for scope in scopes]
                found, stated = min(product(sums, figures), key=lambda it: abs(it[0] - it[1]))
                raise Unreadable(
                    f"the total on line {total.line} is {stated:,.2f}, and the rows' "
                    f"{headers[names[0]]} adds up to {found:,.2f}: a difference of "
                    f"{found - stated:,.2f}"
                )
    return notes + _tie_stated(_added([ledger.kept for ledger in ledgers]), mapping)


def _tied(
    total: _Total, figures: list[float], names: list[str], scopes: list[Sums], mapping: Mapping
) -> str | None:
    for name, scope, figure in product(names, scopes, figures):
        if abs(scope[name] - figure) <= _tolerance(scope, figure, mapping):
            return f"The total on line {total.line} ties: {scope[name]:,.2f}."
    if set(figures) == {count := scopes[0][_ROWS]}:
        return f"The count of rows on line {total.line} ties."
    if _COUNT.search(total.text) and len(set(figures)) == 1:
        raise Unreadable(
            f"line {total.line} counts {figures[0]:,.0f} rows, and it has {count:,.0f}"
        )
    return None


def _tie_stated(kept: Sums, mapping: Mapping) -> list[str]:
    for name, stated in mapping.totals.items():
        found = kept[name]
        if abs(found - stated) > (0 if name == _ROWS else _tolerance(kept, stated, mapping)):
            raise Unreadable(
                f"[totals] gives {stated:,.2f} for {name}, and the file has {found:,.2f}: "
                f"a difference of {found - stated:,.2f}"
            )
    return [f"The control total of {name} ties." for name in mapping.totals]


def _total(table: Table, at: int, amounts: dict[str, float]) -> _Total:
    line, text = int(table.lines[at]), " ".join(table.grid.row(table.rows[at]))
    under = {name: amount for name, amount in amounts.items() if not np.isnan(amount)}
    widths, usual = table.grid.widths, table.ends.grid.widths
    if widths is not None and usual is not None:
        is_aligned = widths[table.rows[at]] >= np.median(usual[table.ends.rows[-200:]])
        under = under if is_aligned else {}
    if under:
        return _Total(line, text, under, [])
    row = Cells.stack([column.take(np.array([at])) for column in table.columns])
    unlabelled = pc.replace_substring_regex(row.text, r"^\D*: *", "")
    spelled = NumberSpellings.of(replace(row, text=unlabelled))
    values = np.concatenate([spelled.values(mark) for mark in ".,"])
    return _Total(line, text, {}, values[~np.isnan(values)].tolist())


def _sum(values: Numbers) -> float:
    """The widest floats keep a sum true to the cent, however the rows are grouped."""
    return float(np.nansum(values, dtype=np.longdouble))


def _added(parts: list[Sums]) -> Sums:
    names = {name for part in parts for name in part}
    return {name: math.fsum(part.get(name, 0) for part in parts) for name in names}


def _tolerance(scope: Sums, total: float, mapping: Mapping) -> float:
    """Allow for rows and total having been rounded to the cent one by one."""
    if mapping.total_tolerance is not None:
        return mapping.total_tolerance
    return 0.004 * math.sqrt(scope[_ROWS] + 1) + 1e-14 * abs(total)
