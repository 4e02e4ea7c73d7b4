"""Turning local equivalents back into each row's own currency."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date

import numpy as np
import pyarrow as pa

from ..settings.messages import Message
from ..warehouse.declarations import Dataset
from .journal import Unreadable
from .mapping import LocalEquivalents, amounts_of
from .reading import ROW_RATE, Reading

REMEDY = "Load that day's fixing first, or give rates or rate_column under [local_equivalents]"


def in_own_currency(
    reading: Reading,
    dataset: Dataset,
    equivalents: LocalEquivalents,
    bank_currency: str | None,
    stored_rate: Callable[[date, str, str], float] | None,
) -> Reading:
    """Divide by the row's own rate, or else the mapping's, or else the stored fixing.

    `stored_rate` takes a day, a currency and the one that prices it. With no workspace it is None.
    """
    local = equivalents.currency or bank_currency
    if local is None:
        raise Unreadable(
            "it holds local equivalents, and there is no workspace to say in what currency. "
            "Give -w DIR, or currency under [local_equivalents]"
        )
    rows, journal = reading.rows, reading.journal
    keys = rows.select(["as_of", "currency"]).to_pandas()
    rates = np.full(rows.num_rows, np.nan)
    if reading.row_rates is not None:
        rates = reading.row_rates.to_numpy(zero_copy_only=False).copy()
    rates[(keys["currency"] == local).to_numpy()] = 1
    if reading.row_rates is not None:
        journal.fault(rates <= 0, reading.cells[ROW_RATE], Message("not_an_exchange_rate"))
    lacking = keys[np.isnan(rates) & journal.standing(rows.num_rows)].dropna()
    for day, currency in lacking.drop_duplicates().itertuples(index=False):
        rate = equivalents.rates.get(currency)
        if rate is None and stored_rate:
            rate = stored_rate(day, currency, local)
        if rate is None:
            raise Unreadable(
                f"it holds local equivalents, and there is no {currency}/{local} rate for {day}. "
                + REMEDY
            )
        rates[lacking.index[(lacking["as_of"] == day) & (lacking["currency"] == currency)]] = rate
        journal.notes.append(f"{currency} amounts of {day} are converted from {local} at {rate:g}.")
    for name in equivalents.columns or amounts_of(dataset):
        if name in rows.column_names:
            divisors = np.where(rates > 0, rates, 1)
            if (own := f"{name}_currency") in rows.column_names:
                divisors[rows[own].is_valid().to_numpy()] = 1
            amounts = rows[name].to_numpy() / divisors
            converted = pa.array(amounts, from_pandas=True)
            rows = rows.set_column(rows.column_names.index(name), name, converted)
    pledged = rows["collateral_currency"] if "collateral_currency" in rows.column_names else None
    foreign = pledged and set(pledged.unique().to_pylist()) - {None, local}
    if journal.census.any("foreign collateral", foreign):
        journal.warnings.append(Message("collateral_not_converted", currency=local))
    return replace(reading, rows=rows)
