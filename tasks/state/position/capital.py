"""The bank's capital on the run's date: its latest snapshot, and what has happened since."""

from datetime import date
from itertools import groupby, pairwise
from typing import NewType

import pandas as pd

from ....settings.messages import Message
from ...engine.checks import warn
from ...engine.inputs import CapitalInput
from ...engine.nodes import shared
from .holdings import Position
from .tiers import Tiers
from .valuation import Valuer

ASSUMED_POSITION, ASSUMED_TRADES = "assumed_position", "assumed_trades"

Capital = NewType("Capital", float)
"""In local money. NaN when neither a balance nor the `capital` dataset states it."""


@shared(version=1)
def capital(stated: CapitalInput, position: Position, tiers: Tiers) -> Capital:
    regulatory = float(stated.rows["capital"].sum(min_count=1)) + tiers.revaluation
    if not position.balance.exists:
        return Capital(regulatory)
    if stated.latest and not stated.rows.empty:
        return Capital(regulatory + _fx_gain_since(position, stated.latest))
    rows = position.balance.rows.query("assets != 0 or liabilities != 0")
    spots = position.prices.today.spots(rows["currency"])
    net_assets = float((rows["assets"] * spots - rows["liabilities"] * spots).sum())
    return Capital(net_assets + _derivatives_gain(position))


def _derivatives_gain(position: Position) -> float:
    """Return the derivatives' change in value since the balance's date, net of dealings."""
    history, since = position.trades, position.balance_dates[-1]
    trades = history.ledger(since, history.snapshot_on(position.as_of))
    then, now = Valuer(position.prices, since), Valuer(position.prices, position.as_of)
    if trades.opening and history.dates[0] > since:
        warn(ASSUMED_TRADES, Message("trades_assumed_held", first=history.dates[0], day=since))
    gain = now.value(trades.closing) - then.value(trades.opening)
    for day, deals in groupby(trades.dealings, lambda deal: deal.day):
        dealt, notionals = zip(*((deal.trade, deal.notional) for deal in deals), strict=True)
        gain -= Valuer(position.prices, day).value(dealt, notionals)
    return gain


def _fx_gain_since(position: Position, start: date) -> float:
    """Add up what each day's position gained from the next move in exchange rates."""
    days = {start, position.as_of, *position.balance_dates, *position.trades.dates}
    for currency in position.held_currencies:
        fixed = position.prices.fixings.history(currency).loc[pd.Timestamp(start) :]
        days |= {*pd.DatetimeIndex(fixed.index).date}
    gain = 0.0
    for eve, day in pairwise(sorted(day for day in days if day >= start)):
        held = position.on(eve)
        gain -= held.loss_by(position.prices, day)
        if held.is_assumed:
            warn(ASSUMED_POSITION, Message("position_assumed", day=start))
    return gain
