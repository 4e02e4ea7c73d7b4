"""Turning local equivalents back into each row's own currency."""

from dataclasses import replace
from datetime import date

import numpy as np
import pyarrow as pa

from ...settings.errors import DataRefused
from ...settings.messages import Message
from ...settings.sections import Settings
from ...settings.workspace import Workspace
from ...sources.journal import Unreadable
from ...sources.mapping import LocalEquivalents, amounts_of
from ...sources.reading import ROW_RATE, Reading
from ...warehouse.declarations import Dataset
from ...warehouse.known_inputs import KnownInputs
from ..context import RunContext
from ..inputs.market import Market

_REMEDY = "Load that day's fixing first, or give rates or rate_column under [local_equivalents]"


def in_own_currency(
    reading: Reading,
    dataset: Dataset,
    equivalents: LocalEquivalents,
    settings: Settings | None,
    workspace: Workspace | None,
) -> Reading:
    """Divide by the row's own rate, or else the mapping's, or else the stored fixing."""
    local = equivalents.currency or (settings.bank.currency if settings else None)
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
        if rate is None and settings and workspace:
            rate = _stored_rate(workspace, settings, day, currency, local)
        if rate is None:
            raise Unreadable(
                f"it holds local equivalents, and there is no {currency}/{local} rate for {day}. "
                + _REMEDY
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
    if pledged and set(pledged.unique().to_pylist()) - {None, local}:
        journal.warnings.append(Message("collateral_not_converted", currency=local))
    return replace(reading, rows=rows)


def _stored_rate(
    workspace: Workspace, settings: Settings, day: date, currency: str, local: str
) -> float:
    """Return the rate that a run on that day would use, if `local` were the bank's currency."""
    bank = settings.bank.model_copy(update={"currency": local})
    run = RunContext(day, settings.model_copy(update={"bank": bank}), KnownInputs.stored(workspace))
    try:
        return Market(run).spot(currency)
    except DataRefused as refusal:
        raise Unreadable(f"it holds local equivalents, and {refusal}. {_REMEDY}") from None
