"""Each trade's value and Greeks."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from ...settings.messages import Message
from ...warehouse.datasets import DERIVATIVES
from ...warehouse.tables.market import TRADE_VALUES
from ..engine.checks import warn
from ..engine.nodes import Skipped, analysis
from ..state.position.holdings import Position
from ..state.position.past_prices import PastPrices
from ..state.position.trade_table import TradeTable
from ..state.position.trades import Trade
from ..state.position.valuation import Claims, Valuer

_STRETCH_FACTOR, _STRETCH_DAYS = 2, 90


@analysis(version=2, writes=TRADE_VALUES, needs=[DERIVATIVES])
def trade_values(as_of: date, position: Position) -> pd.DataFrame:
    listed = position.trades.listed(snapshot := position.trades.dates[-1])
    live = [trade for trade in listed if trade.maturity > as_of]
    counted = dict.fromkeys(position.trades_on(as_of).trades if position.balance.exists else live)
    booked = [trade for trade in listed if trade not in counted]
    if not counted and not booked:
        raise Skipped(Message("no_trades", day=snapshot))
    claims = Valuer(position.prices, as_of).claims(TradeTable.of([*counted], position.prices))
    rows = _unvalued([*counted, *booked])
    _fill_in(rows, claims)
    rows = rows.sort_values(["trade_id", "maturity_date", "notional"])
    _warn_of_assumptions(position.prices, rows, live)
    return rows.assign(leg=rows.groupby("trade_id").cumcount() + 1)


def _unvalued(trades: Sequence[Trade]) -> pd.DataFrame:
    rows = pd.DataFrame([vars(trade) for trade in trades])
    return rows.assign(
        counter_currency=rows["counter"],
        maturity_date=rows["maturity"],
        status="in_balance",
        model="cash_flows",
        volatility_assumed=False,
        **dict.fromkeys(("value", "delta_ccy", "gamma_ccy", "vega"), 0.0),
        **dict.fromkeys(("spot", "volatility", "rate", "counter_rate"), np.nan),
    )


def _fill_in(rows: pd.DataFrame, claims: Claims) -> None:
    """Write the values of the first rows, which are the claims' trades."""
    notional, options = claims.table.notional, np.flatnonzero(claims.is_live_option)
    terms, spots = claims.options.contracts, claims.cross[options]
    delta, gamma = claims.options.slopes(spots)
    of_trades = {
        "status": claims.statuses,
        "spot": claims.cross,
        "value": notional * claims.unit_values,
        "delta_ccy": notional * claims.in_currency,
    }
    of_options = {
        "model": np.select(
            [terms.american, terms.has_barrier], ["tree", "reiner_rubinstein"], "garman_kohlhagen"
        ),
        "volatility": terms.volatility,
        "volatility_assumed": np.isnan(claims.table.volatility[options]),
        "rate": terms.foreign_rate,
        "counter_rate": terms.local_rate,
        "delta_ccy": notional[options] * delta,
        "gamma_ccy": notional[options] * gamma,
        "vega": (notional * claims.counter_spot)[options] * claims.options.vegas(spots),
    }
    for chosen, columns in ((np.arange(len(notional)), of_trades), (options, of_options)):
        for name, values in columns.items():
            rows.loc[chosen, name] = values


def _warn_of_assumptions(prices: PastPrices, rows: pd.DataFrame, live: list[Trade]) -> None:
    if not (assumed := rows.loc[rows["volatility_assumed"], "trade_id"]).empty:
        said = Message("historical_option_volatility", some=len(assumed), id=assumed.iat[0])
        warn("assumed_option_volatility", said)
    longest: dict[str, date] = {}
    for trade in sorted(live, key=lambda trade: trade.maturity):
        longest |= {trade.currency: trade.maturity, trade.counter: trade.maturity}
    for currency in longest.keys() - prices.curves.pinned.keys():
        days = (longest[currency] - prices.today.as_of).days
        last = prices.curve(currency, prices.today.as_of).tenor_days[-1]
        if days > max(_STRETCH_FACTOR * last, last + _STRETCH_DAYS):
            terms = {"currency": currency, "last": last, "days": days}
            warn("stretched_curve", Message("curve_extended_for_derivatives", **terms))
