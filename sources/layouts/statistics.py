"""Indices and shares of problem loans, as statistics offices and supervisors publish them."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from ...settings.messages import Message
from ...warehouse.declarations import Dataset
from ..cells.numbers import looks_like_number
from ..currencies import currencies_in, currency_in_cell, known_currency
from ..grid import Cells, pc
from ..headers import as_extras, closeness, others
from ..journal import Journal, Unreadable, listed, quoted
from ..mapping import Mapping
from ..table import Table
from ..vocabulary import key, meanings, mentioned
from .layout import Layout, joined, stacked, with_constants
from .proposal import columns_lacking
from .series import Series, find_series, report_choice, unused

FIGURE = {"indices": "value", "problem_loans": "share"}
"""The column that holds each of these datasets' numbers."""


def statistic_layout(
    dataset: Dataset,
    fields: dict[str, Cells],
    spare: list[Cells],
    table: Table,
    mapping: Mapping,
    journal: Journal,
) -> Layout:
    figure, rows = FIGURE[dataset.name], len(table.rows)
    has_kinds = dataset.name != "indices" or ("kind" in fields and fields["kind"].from_file)
    if not has_kinds and (kinds := next(filter(_holds_kinds, spare), None)):
        fields, spare = with_constants({"kind": kinds}, fields), others(spare, [kinds])
    shared = {name: cells for name, cells in fields.items() if name != figure}

    if by_month := _by_month(table.columns, figure):
        whole = Series("", [Cells.constant("", rows, "the table")])
        described = _described(dataset, whole, shared, table.titles, journal)
        return stacked(shared | described, by_month, [])
    if "date" not in fields:
        raise columns_lacking(["date"], dataset, fields, spare)
    if months := table.grid.shown_as_months:
        # A sheet holds the month that it shows as "Jan-24" as its first day.
        dates = shared["date"]
        firsts = dates.where(lambda text: text in months and text.endswith("-01"))
        shared["date"] = dates.overlaid(firsts, Cells(pc.utf8_slice_codeunits(dates.text, 0, 7)))
    if {"overdue", "total_loans"} & fields.keys():
        return _ratio_layout(dataset, shared, journal)

    if figure in fields:
        chosen = [Series(fields[figure].name, [fields[figure]])]
    else:
        is_open = dataset.name == "indices" and mapping.column is None
        found = find_series({}, _levels(spare) if is_open else spare, table.columns, mapping)
        chosen = found if mapping.column is not None else _chosen(dataset, found, shared)
        report_choice(chosen, found, journal)
    extras = unused(spare, chosen)
    _refuse_if_mixed(shared, extras, journal)
    own = [
        {figure: series.columns[0]} | _described(dataset, series, shared, table.titles, journal)
        for series in chosen
    ]
    return stacked(
        shared, own, as_extras(extras, dataset, table.census) if _is_long(shared) else []
    )


def statistic_values(
    dataset: Dataset, values: dict[str, pa.Array], fields: dict[str, Cells], journal: Journal
) -> dict[str, pa.Array]:
    """Return the figure, which may be a ratio of two amounts, and leave out the dates with none."""
    figure = FIGURE[dataset.name]
    numbers = values[figure if figure in values else "overdue"].to_numpy(zero_copy_only=False)
    if "total_loans" in values:
        total = values["total_loans"].to_numpy(zero_copy_only=False)
        journal.fault(total < 0, fields["total_loans"], Message("negative"))
        numbers = numbers / np.where(total > 0, total, np.nan)
        fields[figure] = fields["overdue"]
    standing = journal.standing(len(numbers))
    journal.leave_out(standing & np.isnan(numbers), fields[figure], f"is no {figure}")
    found = {figure: pa.array(numbers, from_pandas=True)}
    return found | ({"kind": values["kind"].fill_null("prices")} if "kind" in values else {})


def _is_long(shared: dict[str, Cells]) -> bool:
    return "currency" in shared and shared["currency"].from_file


def _holds_kinds(column: Cells) -> bool:
    texts = [text for text in column.distinct[0] if text]
    return bool(texts) and all(
        meanings("choices").get(key(t)) in ("prices", "wages") for t in texts
    )


def _by_month(columns: list[Cells], figure: str) -> list[dict[str, Cells]]:
    """Return a series a month, if the table has a row a year and a column a month."""
    months = [(c, month) for c in columns if (month := meanings("months").get(key(c.name)))]
    years = [c for c in columns if c.where(re.compile(r"(19|20)\d\d").fullmatch).mean() > 0.5]
    if len(months) < 3 or not years:
        return []
    return [
        {"date": joined([years[0], Cells.constant(month, len(c), c.name)], "-"), figure: c}
        for c, month in months
    ]


def _ratio_layout(dataset: Dataset, fields: dict[str, Cells], journal: Journal) -> Layout:
    if lacking := [name for name in ("overdue", "total_loans", "currency") if name not in fields]:
        raise columns_lacking(lacking, dataset, fields, [])
    journal.notes.append(
        f"The share is {fields['overdue'].name} over {fields['total_loans'].name}."
    )
    return Layout(fields)


def _levels(spare: list[Cells]) -> list[Cells]:
    """Leave out the monthly changes and the real values that offices print beside an index."""
    figures = [column for column in spare if any(map(looks_like_number, column.sample(20)))]
    unfit = [column for column in figures if mentioned("not_levels", column.name)]
    if figures and len(unfit) == len(figures):
        raise Unreadable(
            f"{listed(quoted(column.name) for column in unfit)} reads as a change or a real value, "
            "and an index is a nominal level, such as 104.8. If it is one, name it with --column"
        )
    return others(spare, unfit)


def _chosen(dataset: Dataset, found: list[Series], shared: dict[str, Cells]) -> list[Series]:
    """Return the series that are the dataset's, if their headers tell each from the others."""
    figure = FIGURE[dataset.name]
    # The plainest header wins: "Índice general" over "Precios de alimentos".
    found = [s for s in found if closeness(s.title, figure) is not None] or found
    subject = "index_kinds" if dataset.name == "indices" else "problem_loans"
    found = [s for s in found if mentioned(subject, s.title)] or found
    for name, of in (("kind", _kind), ("currency", _currency)):
        if name in dataset.names and (wanted := _stated(shared, name)):
            found = [series for series in found if of(series) == wanted] or found
    identities = {
        (None if "currency" in shared else _currency(s), None if "kind" in shared else _kind(s))
        for s in found
    }
    if len(identities) < len(found):
        by_ratio = (
            ". For amounts, map overdue and total_loans under [columns]"
            if figure == "share"
            else ""
        )
        raise Unreadable(
            f"it has several series: {listed(quoted(series.title) for series in found)}. "
            f"Choose one with --column NAME, or by its position{by_ratio}"
        )
    return found


def _stated(shared: dict[str, Cells], name: str) -> str | None:
    """Return the currency or kind that an option or a constant gives every row."""
    if name not in shared or shared[name].from_file:
        return None
    text = shared[name][0]
    return currency_in_cell(text) if name == "currency" else meanings("choices").get(key(text))


def _described(
    dataset: Dataset, series: Series, shared: dict[str, Cells], titles: str, journal: Journal
) -> dict[str, Cells]:
    """Return the currency and kind that no column or option gives, from the header or titles."""
    in_header = {"currency": _currency(series)}
    if dataset.name == "indices":
        in_header["kind"] = _kind(series) or _only(mentioned("index_kinds", titles))
    described = {}
    for name, said in in_header.items():
        if (stated := _stated(shared, name)) and said and stated != said:
            journal.warnings.append(
                Message("header_against_option", column=series.title, said=said, stated=stated)
            )
        if name in shared:
            continue
        if name == "currency" and not said:
            raise Unreadable(
                f"it does not say which currency {quoted(series.title)} is for. Give it with "
                '--currency, or in map.toml, as in currency = "UYU"'
            )
        journal.notes.append(f"{series.title}: {name} is {said or 'taken as prices'}.")
        described[name] = Cells.constant(said or "prices", len(series.columns[0]), "the header")
    return described


def _kind(series: Series) -> str | None:
    return _only(mentioned("index_kinds", " | ".join([series.title, *series.labels])))


def _currency(series: Series) -> str | None:
    # A "real" index is not Brazil's.
    named = currencies_in(re.sub(r"(?i)\breal(es)?\b", "", series.title))
    return _only(named or list({code for text in series.labels if (code := known_currency(text))}))


def _only(found: list[str]) -> str | None:
    return found[0] if len(found) == 1 else None


def _refuse_if_mixed(shared: dict[str, Cells], extras: list[Cells], journal: Journal) -> None:
    """Refuse a list of several banks' or countries' series, naming the column that parts them."""
    standing = journal.standing(len(shared["date"]))
    keys = pd.DataFrame({name: cells.distinct[1] for name, cells in shared.items()})[standing]
    if keys.empty or keys.duplicated().mean() < 0.25:
        return
    for column in (extra for extra in extras if not any(map(looks_like_number, extra.sample(20)))):
        if not keys.assign(series=column.distinct[1][standing]).duplicated().any():
            names = replace(column, text=column.text.filter(standing)).distinct[0]
            raise Unreadable(
                f"it has a series for each {quoted(column.name)}: {listed(names, 25)}. Choose one "
                f"in map.toml: under [keep], {quoted(column.name)} = [{quoted(names[0])}]"
            )
