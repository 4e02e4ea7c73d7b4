"""What has happened to capital since the snapshot that states it."""

from datetime import date
from itertools import pairwise

import pandas as pd

from ..context import RunContext
from ..inputs.book import held_currencies
from ..inputs.fixings import rate_history
from ..market.holdings import balance_dates, holdings_on
from ..market.trades import ledger, snapshot_dates, snapshot_on
from ..market.valuation import Valuer

ASSUMED_POSITION, ASSUMED_TRADES = "assumed_position", "assumed_trades"


def derivatives_gain(run: RunContext) -> float:
    """Return the derivatives' change in value since the balance's date, net of dealings."""
    since, snapshot = balance_dates(run)[-1], snapshot_on(run, run.as_of)
    trades, then, now = ledger(run, since, snapshot), Valuer(run, since), Valuer(run, run.as_of)
    if trades.opening and snapshot_dates(run)[0] > since:
        run.warn(
            ASSUMED_TRADES,
            f"the first derivatives snapshot, of {snapshot_dates(run)[0]}, is later than the "
            f"balance of {since}: capital takes its trades as held since then",
        )
    return (
        sum(trade.notional * now.unit_value(trade) for trade in trades.closing)
        - sum(trade.notional * then.unit_value(trade) for trade in trades.opening)
        - sum(deal.notional * now.on(deal.day).unit_value(deal.trade) for deal in trades.dealings)
    )


def fx_gain_since(run: RunContext, start: date) -> float:
    """Add up what each day's position gained from the next move in exchange rates."""
    days = {start, run.as_of, *balance_dates(run), *snapshot_dates(run)}
    for currency in held_currencies(run):
        days |= {
            *pd.DatetimeIndex(rate_history(run, currency).loc[pd.Timestamp(start) :].index).date
        }
    gain = 0.0
    for eve, day in pairwise(sorted(day for day in days if day >= start)):
        held = holdings_on(run, eve)
        gain -= held.loss_by(run, day)
        if held.is_assumed:
            run.warn(
                ASSUMED_POSITION,
                f"capital is of {start}, before the first snapshot of the position, which stands "
                "in for the days between",
            )
    return gain
