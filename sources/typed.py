"""A layout's cells as the typed columns of its dataset."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from ..settings.messages import Message
from ..warehouse.declarations import Column, Dataset, Kind
from .cells.dates import DateSpellings
from .cells.missing import is_missing
from .cells.numbers import NumberSpellings
from .cells.spelling import Speller
from .cells.units import in_standard_unit, is_money, refuse_if_fractions_already, stated_unit
from .currencies import currency_in_cell, known_codes, known_currency
from .flaws import fault_flaws
from .grid import Cells, Numbers, mask, matching, pc
from .journal import Journal, listed, shortened
from .mapping import Mapping, amounts_of
from .table import Table
from .vocabulary import key, meanings, spellings

_EXCEL_TEXT = r'^="(.*)"$'
"""How exports keep a spreadsheet from dropping an id's zeros."""
_SERIES_FIGURES = ("rate", "sell", "value", "share", "overdue", "total_loans")
_STAGE = r"(?i)^(?:stage|etapa|fase|est[aá]gio|s|e)[ _-]?([123])$"
_MANGLED_ID = r"^[0-9][.,][0-9]+E\+[0-9]{2}$"
_ROUNDING_ERROR = 1e-6
"""A spreadsheet's 7 / 360 * 360 is 7.000000000000001."""


@dataclass(frozen=True)
class Typed:
    values: dict[str, pa.Array]
    as_written: dict[str, Numbers]
    """The numbers before their units were applied."""
    stated: set[str]
    """The numbers whose unit the user or the file gave."""


def translated(cells: Cells, values: dict[str, str]) -> Cells:
    """Apply a list of [values], first as it is written and then whatever the case."""
    folded = {written.strip().casefold(): meant for written, meant in values.items()}
    meant = cells.converted(lambda t: values.get(t, folded.get(t.casefold())), pa.string())
    return cells.overlaid(mask(meant.is_valid()), Cells.of(meant))


def type_fields(
    fields: dict[str, Cells],
    columns: dict[str, Column],
    speller: Speller,
    table: Table,
    mapping: Mapping,
    journal: Journal,
) -> Typed:
    def of_kind(*kinds: Kind) -> dict[str, Cells]:
        return {name: cells for name, cells in fields.items() if columns[name].kind in kinds}

    for name, cells in fields.items():
        # A borrower's name enters no figure.
        if name != "name":
            is_amount = is_money(columns[name]) or name == "pooled_borrowers"
            fault_flaws(cells, journal, is_amount=is_amount, may_have_gaps=name in _SERIES_FIGURES)
    if "stage" in fields:
        number = pc.replace_substring_regex(fields["stage"].text, _STAGE, r"\1")
        fields = fields | {"stage": replace(fields["stage"], text=number)}
    values = speller.dates(
        {
            name: DateSpellings.of(
                cells, in_future=name == "maturity_date", year_first=mapping.date_order == "ymd"
            )
            for name, cells in of_kind(Kind.DATE).items()
        }
    )
    spelled = {n: NumberSpellings.of(c) for n, c in of_kind(Kind.NUMBER, Kind.INTEGER).items()}
    as_written = speller.numbers(spelled)
    stated = set()
    for name, numbers in as_written.items():
        column, cells = columns[name], fields[name]
        units = [stated_unit(column, part, table, mapping) for part in cells.stacked or [cells]]
        has_percent = (spelled[name].percent | spelled[name].shown_as_percent).any()
        if all(units) or journal.census.any((name, "percent"), has_percent):
            stated.add(name)
        refuse_if_fractions_already(column, spelled[name], numbers, mapping, journal.census)
        numbers = in_standard_unit(column, spelled[name], numbers, units, journal)
        if column.kind is Kind.INTEGER:
            whole = np.round(numbers)
            broken = (abs(numbers - whole) > _ROUNDING_ERROR) | (abs(numbers) > 1e15)
            journal.fault(broken, cells, Message("not_a_whole_number"))
            numbers = np.where(broken, np.nan, whole)
        values[name] = pa.array(numbers, from_pandas=True).cast(column.arrow_type)
    for name, cells in of_kind(Kind.CURRENCY).items():
        values[name] = _currencies(name, cells, journal)
    for name, cells in of_kind(Kind.BOOLEAN).items():
        values[name] = _booleans(name, cells, journal)
    for name, cells in of_kind(Kind.TEXT).items():
        values[name] = _words(columns[name], cells, journal)
    return Typed(values, as_written, stated)


def as_text(cells: Cells) -> pa.Array:
    return pc.if_else(cells.filled, cells.text, None)


def _currencies(name: str, cells: Cells, journal: Journal) -> pa.Array:
    codes = cells.converted(lambda t: None if is_missing(t) else currency_in_cell(t), pa.string())
    unread = mask(codes.is_null()) & ~cells.where(is_missing)
    why = Message.joined([Message("not_a_currency"), Message("map_it", section=f"[values.{name}]")])
    journal.fault(unread, cells, why)
    used = codes.filter(journal.standing(len(cells))).drop_null().unique().to_pylist()
    if unknown := journal.census.settle((name, "unknown"), set(used) - known_codes(), _in_order):
        journal.warnings.append(
            Message("not_iso_currencies", column=cells.name, codes=listed(unknown))
        )
    return codes


def _in_order(pieces: list[set[str]]) -> list[str]:
    return sorted(set().union(*pieces))


def warn_of_other_symbols(
    rows: pa.Table, fields: dict[str, Cells], dataset: Dataset, journal: Journal
) -> None:
    """Warn of an amount such as "US$ 100" in a row of another currency."""
    for name in amounts_of(dataset):
        if name in rows.column_names:
            currencies = rows["currency"]
            if f"{name}_currency" in rows.column_names:
                currencies = pc.coalesce(rows[f"{name}_currency"], currencies)
            warning = _other_symbol(fields[name], currencies, journal)
            if warning := journal.census.first((name, "symbol"), warning):
                journal.warnings.append(warning)


def _other_symbol(amounts: Cells, currencies: pa.ChunkedArray, journal: Journal) -> str | None:
    rows = np.flatnonzero(matching(amounts.text, "[A-Za-z€£]") & journal.standing(len(amounts)))
    symbols = Cells(pc.replace_substring_regex(amounts.take(rows).text, r"[-+0-9.,() ]", ""))
    codes = symbols.converted(known_currency, pa.string())
    if not len(rows := rows[mask(pc.not_equal(codes, currencies.take(rows).combine_chunks()))]):
        return None
    value, currency = shortened(amounts[rows[0]]), currencies[int(rows[0])].as_py()
    return Message("amount_in_other_currency", column=amounts.name, value=value, currency=currency)


def _booleans(name: str, cells: Cells, journal: Journal) -> pa.Array:
    # pandas writes a column of flags with gaps as 1.0 and 0.0.
    flags = Cells(pc.replace_substring_regex(cells.text, r"^([01])[.,]0+$", r"\1"))
    said = flags.converted(lambda text: meanings("booleans").get(key(text)), pa.string())
    unread = mask(said.is_null()) & ~cells.where(is_missing)
    why = Message.joined([Message("not_yes_or_no"), Message("map_it", section=f"[values.{name}]")])
    journal.fault(unread, cells, why)
    return pc.equal(said, "true")


def _words(column: Column, cells: Cells, journal: Journal) -> pa.Array:
    if column.choices:
        return cells.converted(lambda text: _choice(column, text), pa.string())
    if mask(pc.starts_with(cells.text, '="')).any():
        cells = replace(cells, text=pc.replace_substring_regex(cells.text, _EXCEL_TEXT, r"\1"))
    if column.name.endswith("_id"):
        journal.fault(
            matching(cells.text, _MANGLED_ID),
            cells,
            Message.joined([Message("rounded_id"), Message("export_as_text")]),
        )
    return as_text(cells)


def _choice(column: Column, text: str) -> str | None:
    """Return the choice that a text means. Other text is left for the expectations to refuse."""
    meant = meanings("choices").get(key(text), key(text))
    if is_missing(text) or (meant == "unsecured" and column.name == "collateral_type"):
        return None
    # A word such as "price" means one thing in each column.
    fitting = (c for c in column.choices if c == meant or key(text) in spellings("choices", c))
    return next(fitting, text)
