"""The one reader: a table's cells to a dataset's typed rows, and an account of every row."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pyarrow as pa

from ..settings.messages import Message
from ..warehouse.declarations import LINE, Column, Dataset, Kind
from .body import check_widths, filtered_out, leave_out_repeated_headers
from .cells.spelling import Speller
from .cells.units import is_rate, refuse_unheeded_rate_unit
from .flaws import counted_from_1900, leave_out_rows_of_errors
from .grid import Cells, mask, pc
from .headers import column_named, match_headers, others
from .journal import Journal, listed
from .layouts.blocks import without_breaks
from .layouts.curves import curve_layout
from .layouts.dating import with_date
from .layouts.fixings import FixingLayout
from .layouts.layout import Layout, with_constants
from .layouts.proposal import columns_lacking
from .layouts.records import record_layout
from .layouts.scales import refuse_unit_of_no_use, without_scales
from .layouts.series import PRICE_FIELDS, find_series
from .layouts.statistics import FIGURE, statistic_layout, statistic_values
from .ledger import Ledger, ledger_of
from .mapping import Mapping
from .prices import mid_rates, refuse_doubtful_unit, warn_if_upside_down
from .sides import side_column, signed
from .table import SERIES, Table
from .tentative import Tentative
from .totals import find_total_rows
from .typed import as_text, translated, type_fields, warn_of_other_symbols

ROW_RATE = "exchange_rate"
"""The field for the rate at which a row's local equivalents were made."""
_FOUND_BY_LAYOUT = (*PRICE_FIELDS, *FIGURE.values(), "overdue", "total_loans")
_UNREMARKABLE = ("utf-8 text, separated by commas", "Parquet")


@dataclass(frozen=True)
class Reading:
    rows: pa.Table
    """Every row, good or bad, with its `line`. The journal says which are to be stored."""
    cells: dict[str, Cells]
    """Where each of the dataset's columns came from."""
    journal: Journal
    row_rates: pa.Array | None = None
    """Each row's exchange rate, if the mapping names a column of them."""
    tentative: Tentative | None = None
    """The columns that are kept as text, rather than refuse the file, if they are invalid."""
    ledger: Ledger | None = None
    """Its control totals, which are tied once every piece has been read."""


def read_rows(table: Table, dataset: Dataset, mapping: Mapping, day: date | None) -> Reading:
    """Read a table or a piece of one, or raise Unreadable. `day` dates rows that have no date."""
    journal = Journal(list(table.notes), list(table.grid.warnings), table.census)
    if table.grid.description not in _UNREMARKABLE:
        journal.notes.insert(0, f"Read as {table.grid.description}.")
    for option in mapping.of_no_use_to(dataset):
        journal.warnings.append(Message("option_ignored", option=option, name=dataset.name))
    leave_out_repeated_headers(table, journal)
    if dataset.name in SERIES:
        table = without_breaks(table, journal, has_lots=dataset.name == "fx")
    leave = _FOUND_BY_LAYOUT if dataset.name in SERIES else ()
    fields, spare = match_headers(table.columns, dataset, mapping, leave, table.census)
    if dataset.name not in SERIES:
        required = [fields[c.name] for c in dataset.columns if not c.nullable and c.name in fields]
        leave_out_rows_of_errors(table.columns, required, journal)
    totals = find_total_rows(table, dataset, fields)
    journal.leave_out(totals, None, "is a total")
    totals = totals[~filtered_out(table, mapping, journal)[totals]]
    check_widths(table, journal)

    layout = _layout(table, dataset, fields, spare, day, mapping, journal)
    journal.repeat(len(table.rows), layout.copies)
    fields, lines = _with_rate(layout.fields), np.tile(table.lines, layout.copies)
    if mapping.local_equivalents and (header := mapping.local_equivalents.rate_column):
        fields[ROW_RATE] = column_named(table.columns, header, "rate_column")
    journal.notes += _origins(fields, layout)
    if table.grid.counts_from_1904:
        dates = [c.name for c in dataset.columns if c.kind is Kind.DATE and c.name in fields]
        fields |= {name: counted_from_1900(fields[name]) for name in dates}
    # A book's other columns may be codes such as 47.11, so only its totals count as evidence.
    witnesses = spare if dataset.name in SERIES else [c.take(totals) for c in table.columns]
    speller = Speller(table.grid, lines, witnesses, mapping, journal)
    tentative = Tentative.among(fields, dataset, mapping, lines)
    certain = {name: cells for name, cells in fields.items() if name not in tentative.in_use}
    typed = type_fields(certain, _columns(dataset), speller, table, mapping, journal)
    rates = [c.name for c in dataset.columns if is_rate(c) and c.name in typed.as_written]
    if not typed.stated.intersection(rates):
        is_used = {name: np.nan_to_num(typed.as_written[name]).any() for name in rates}
        used = [fields[name] for name in rates if table.census.any((name, "used"), is_used[name])]
        refuse_unheeded_rate_unit([cells for cells in used if cells.from_file], table)

    values, ledger = dict(typed.values), None
    if dataset.name in FIGURE:
        values |= statistic_values(dataset, values, fields, journal)
    elif dataset.name in SERIES:
        values["rate"] = mid_rates(typed, fields, lines, journal)
    else:
        ledger = ledger_of(table, dataset, fields, typed.as_written, totals, mapping, journal)
    if "side" in fields:
        values["notional"] = signed(values["notional"], fields["side"], journal)
    if dataset.name == "fx":
        warn_if_upside_down(values, journal)
    if dataset.name == "curves" and "rate" not in typed.stated:
        is_standard = layout.copies == 1 and fields["tenor_days"].from_file
        refuse_doubtful_unit(
            values["rate"], values["currency"], fields["rate"], is_standard, journal
        )
    if day and dataset.is_snapshot:
        other = mask(pc.not_equal(values["as_of"], day))
        journal.fault(other, fields["as_of"], Message("not_the_file_date", day=day))

    columns = {name: values[name] for name in dataset.names if name in values}
    columns |= {extra.name: as_text(extra) for extra in layout.extras} | {LINE.name: lines}
    rows = tentative.typed(pa.table(columns), speller, table, mapping, journal)
    if not mapping.local_equivalents:
        warn_of_other_symbols(rows, fields, dataset, journal)
    return Reading(rows, fields, journal, values.get(ROW_RATE), tentative, ledger)


def _layout(
    table: Table,
    dataset: Dataset,
    fields: dict[str, Cells],
    spare: list[Cells],
    day: date | None,
    mapping: Mapping,
    journal: Journal,
) -> Layout:
    if dataset.name in SERIES:
        fields, spare = with_date(fields, spare, table.columns, mapping)
    if dataset.name == "derivatives" and "side" not in fields and (side := side_column(spare)):
        fields, spare = fields | {"side": side}, others(spare, [side])
    words = {"original_rating": mapping.values.get("rating")} | mapping.values
    fields = {
        name: translated(cells, values) if (values := words.get(name)) else cells
        for name, cells in fields.items()
    }
    options = {"currency": mapping.currency, "compounding": mapping.compounding}
    options |= {"kind": mapping.kind} if dataset.name == "indices" else {}
    stated = {name: value for name, value in options.items() if value and name in dataset.names}
    if day and dataset.date_column not in fields:
        stated[dataset.date_column] = day.isoformat()
    elif day and not dataset.is_snapshot:
        journal.warnings.append(Message("date_ignored", day=day))
    constants = {
        name: Cells.constant(
            str(value) if isinstance(value, bool) else value, len(table.rows), name
        )
        for name, value in (mapping.constants | stated).items()
    }
    for name, constant in constants.items():
        where = f", where {fields[name].name} is empty" if name in fields else ""
        journal.notes.append(f"{name} is {constant[0]}{where}.")
    fields = with_constants(fields, constants)
    if dataset.name not in SERIES:
        return record_layout(dataset, fields, spare, journal)
    if dataset.name in FIGURE:
        return statistic_layout(dataset, fields, spare, table, mapping, journal)
    if "date" not in fields:
        raise columns_lacking(["date"], dataset, fields, spare)
    refuse_unit_of_no_use(dataset.name, mapping)
    found = find_series(fields, without_scales(spare, dataset.name), table.columns, mapping)
    if dataset.name == "fx":
        return FixingLayout(table, fields, spare, found, mapping, journal).layout()
    return curve_layout(fields, spare, found, table.titles, mapping, journal)


def _with_rate(fields: dict[str, Cells]) -> dict[str, Cells]:
    """Call a series' first price its rate, and keep a second only where it is another column."""
    fields = dict(fields)
    if "buy" in fields:
        fields["rate"] = fields.pop("buy")
        if fields["sell"].text.equals(fields["rate"].text):
            del fields["sell"]
    return fields


def _columns(dataset: Dataset) -> dict[str, Column]:
    columns = {column.name: column for column in dataset.columns}
    if "rate" in columns:
        columns["sell"] = columns["rate"]
    columns["side"] = Column("side", Kind.TEXT, "")
    numbers = ("per", ROW_RATE, "overdue", "total_loans")
    return columns | {name: Column(name, Kind.NUMBER, "") for name in numbers}


def _origins(fields: dict[str, Cells], layout: Layout) -> list[str]:
    origins = {
        name: dict.fromkeys(part.name for part in cells.stacked or [cells] if part.from_file)
        for name, cells in fields.items()
    }
    renamed = [f"{n} from {listed(found, 4)}" for n, found in origins.items() if set(found) - {n}]
    notes = [f"Columns: {'; '.join(renamed)}."] if renamed else []
    if layout.extras:
        notes.append(f"Kept as text: {listed(extra.name for extra in layout.extras)}.")
    return notes
