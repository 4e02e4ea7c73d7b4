"""Percentages and thousands. A unit is stated, by the user or the file, and is never guessed."""

from functools import partial

import numpy as np

from ...settings.messages import Message
from ...warehouse.declarations import FRACTION, YEARLY, Column
from ..census import Census
from ..grid import Cells, Numbers, Positions, Remark
from ..journal import Journal, Unreadable, cited, quoted
from ..mapping import Mapping
from ..table import Table
from ..vocabulary import mentioned
from .hints import hints_at_a_multiple, hints_at_a_rate_unit
from .numbers import NumberSpellings

_DIVISORS = {"fraction": 1, "percent": 100, "basis_points": 10_000}
_MULTIPLES = {"ones": 1, "thousands": 1_000, "millions": 1_000_000}
_GREATEST_MEDIAN = {"max_depreciation": 10, "risk_weight": 12.5}
"""A column whose median is above this (2 for a volatility, and else 1) must be in percent."""
_DOUBTFUL_MEDIAN = 3
_DOUBTFUL_SHARE = 0.3
_SHARES = (
    "lgd",
    "max_depreciation",
    "hedged_share",
    "risk_weight",
    "asset_volatility",
    "equity_volatility",
    "ccf",
    "pd",
)
"""Rates that are seldom under 1% in every row."""
_NAMED_BY_LINE = ("ccf", "pd", "share")
"""Above 1 these break an expectation, which names their lines."""


def is_rate(column: Column) -> bool:
    return column.unit in (FRACTION, YEARLY)


def is_money(column: Column) -> bool:
    is_price = column.name in ("rate", "buy", "sell", "strike", "barrier", "breakeven_rate")
    return "currency" in column.unit and not is_price


def stated_unit(column: Column, cells: Cells, table: Table, mapping: Mapping) -> str | None:
    """Return the unit that the mapping gives a column, or else its header, or else the titles."""
    units = _DIVISORS if is_rate(column) else _MULTIPLES if is_money(column) else {}
    if unit := mapping.units.get(column.name):
        if unit not in units:
            raise Unreadable(f"{column.name} cannot be in {unit}, as [units] says it is")
        return unit

    def named_in(*texts: str) -> list[str]:
        return [unit for unit in mentioned("units", " | ".join(texts)) if unit in units]

    header = [Remark(text, "the header") for text in (cells.name, *cells.labels)]
    remarks = [*table.remarks, *table.asides, *header] if is_money(column) else header
    if mapping.unit in units:
        said = [(remark, unit) for remark in remarks for unit in named_in(remark.text)]
        headed = [(remark, unit) for remark, unit in said if remark.text == cells.name] or said
        if headed and units[mapping.unit] > 1 and mapping.unit not in (u for _, u in headed):
            raise Unreadable(
                f"{cited(headed[0][0])} speaks of {headed[0][1].replace('_', ' ')}, and --unit "
                f"{mapping.unit} disagrees. Give {column.name} its own unit under [units]"
            )
        return mapping.unit
    if len(found := named_in(cells.name)) == 1:
        return found[0]
    if is_money(column):
        if doubt := next((r for r in remarks if hints_at_a_multiple(r.text)), None):
            likely = [*named_in(doubt.text), "thousands"][0]
            raise Unreadable(
                f"{cited(doubt)} may mean that its amounts are not in ones. Say what they are in, "
                f'with --unit {likely} or --unit ones, or as unit = "{likely}" in map.toml'
            )
        return None
    if len(found := named_in(*cells.labels)) == 1:
        return found[0]
    # A title's "%" may be about any column, unless there is just this one.
    found = named_in(*(remark.text for remark in table.remarks + header))
    return found[0] if len(found) == 1 and column.name in ("rate", "share") else None


def refuse_unheeded_rate_unit(rates: list[Cells], table: Table) -> None:
    """Refuse a file that speaks of a unit of rates, given that none of its `rates` has one."""
    header = [Remark(cells.name, "the header") for cells in rates]
    for remark in [*table.remarks, *table.asides, *header] if rates else ():
        if hints_at_a_rate_unit(remark.text):
            raise Unreadable(
                f"{cited(remark)} may mean that {quoted(rates[0].name)} is not in fractions. Say "
                "what it is in, with --unit percent or --unit fraction, or under [units]"
            )


def in_standard_unit(
    column: Column,
    spelled: NumberSpellings,
    values: Numbers,
    units: list[str | None],
    journal: Journal,
) -> Numbers:
    """Return fractions and whole money. `units` has one for each column that is stacked."""
    cells, percent = spelled.cells, spelled.percent
    for unit in sorted({unit for unit in units if unit} - {"fraction", "ones"}):
        journal.notes.append(f"{column.name} is in {unit.replace('_', ' ')}.")
    each = len(values) // len(units)
    if not is_rate(column):
        journal.fault(percent, cells, Message("unexpected_percentage", field=column.name))
        return values * np.repeat([_MULTIPLES[unit or "ones"] for unit in units], each)
    shown = spelled.shown_as_percent
    unstated = np.repeat([unit is None for unit in units], each) & ~percent & ~shown
    unstated &= journal.standing(len(values)) & (np.nan_to_num(values) != 0)
    census, sizes = journal.census, np.abs(values[unstated])
    evidence = (_histogram(sizes), bool(percent.any()))
    is_refused, doubtful = census.settle(
        (column.name, "unit"), evidence, partial(_doubt, column.name)
    )
    if is_refused:
        at = int(np.argmax(np.where(unstated, np.abs(values), 0)))
        largest = (sizes.max(initial=0), str(unit_needed(cells, at)))
        raise Unreadable(census.settle((column.name, "largest"), largest, _of_the_largest))
    if doubtful:
        said = {"column": cells.name, "value": doubtful, "share": doubtful}
        journal.warnings.append(Message("fractions_look_like_percent", **said))
    divisors = np.repeat([_DIVISORS[unit or "fraction"] for unit in units], each)
    divisors = np.select([percent, shown], [100, 1], divisors)
    # Where a sheet's formats cannot be read, a cell that shows 12.5% arrives as 0.125.
    typed = np.abs(np.nan_to_num(cells.typed_numbers[(divisors == 100) & ~percent]))
    if census.settle((column.name, "typed percent"), typed.max(initial=0), _stays_within_one):
        journal.warnings.append(Message("percent_looks_like_fractions", column=cells.name))
    # Rounded, so that 4.31% is the same number as 0.0431.
    return np.where(divisors == 1, values, np.round(values / divisors, 14))


def _histogram(sizes: Numbers) -> tuple[Numbers, Positions]:
    """Count positive numbers by their first four digits, which is enough to judge their unit."""
    scale = 10 ** (3 - np.floor(np.log10(sizes.clip(1e-100, 1e100))))
    return np.unique(np.round(sizes * scale) / scale, return_counts=True)


def _doubt(name: str, pieces: list[tuple[tuple[Numbers, Positions], bool]]) -> tuple[bool, float]:
    """Say whether rates with no unit are refused, and return their median if it needs a warning."""
    histograms, has_percent = zip(*pieces, strict=True)
    sizes, counts = map(np.concatenate, zip(*histograms, strict=True))
    if not len(sizes):
        return False, 0
    order, total = np.argsort(sizes), counts.sum()
    middle = np.searchsorted(counts[order].cumsum(), [(total + 1) // 2, total // 2 + 1])
    median = float(sizes[order][middle].mean())
    if name in _NAMED_BY_LINE:
        return any(has_percent), median if name == "share" and _DOUBTFUL_SHARE < median <= 1 else 0
    if any(has_percent) or median > _GREATEST_MEDIAN.get(name, 2 if "volatility" in name else 1):
        return True, 0
    return False, median if median > _DOUBTFUL_MEDIAN else 0


def _of_the_largest(examples: list[tuple[float, str]]) -> str:
    return max(examples, key=lambda example: example[0])[1]


def _stays_within_one(maxima: list[float]) -> bool:
    return bool(0 < max(maxima) <= 1)


def refuse_if_fractions_already(
    column: Column, spelled: NumberSpellings, values: Numbers, mapping: Mapping, census: Census
) -> None:
    """One `--unit percent`, given for a book's interest rates, must not make an LGD of 0.45%."""
    if mapping.unit != "percent" or column.name in mapping.units or column.name not in _SHARES:
        return
    bare = np.nan_to_num(values[~spelled.percent & ~spelled.shown_as_percent])
    if census.settle((column.name, "fractions"), bare.max(initial=0), _stays_within_one):
        raise Unreadable(
            f"{spelled.cells.name} is never above 1, so it may be in fractions though the other "
            f'rates are in percent. Say under [units] whether {column.name} is "fraction" or '
            '"percent"'
        )


def unit_needed(cells: Cells, example: int) -> Unreadable:
    return Unreadable(
        f"{cells.names_at(np.array([example]))[0]} has values such as {quoted(cells[example])} "
        "with no unit. Say which with --unit percent or --unit fraction, or under [units]"
    )
