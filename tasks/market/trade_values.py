"""Each trade's value and Greeks."""

from dataclasses import asdict
from datetime import date
from typing import Any

import pandas as pd

from ...models.options.black_scholes import BlackScholes
from ...models.options.formula import greeks
from ...models.options.lattice import Contract, tree_slopes, tree_vega
from ...settings.messages import Message
from ...warehouse.datasets import DERIVATIVES
from ...warehouse.tables.market import TRADE_VALUES
from ..engine.checks import warn
from ..engine.nodes import Skipped, analysis
from ..state.position.holdings import Position
from ..state.position.past_prices import PastPrices
from ..state.position.trades import Trade
from ..state.position.valuation import Claim, Valuer

_STRETCH_FACTOR, _STRETCH_DAYS = 2, 90


@analysis(version=2, writes=TRADE_VALUES, needs=[DERIVATIVES])
def trade_values(as_of: date, position: Position) -> pd.DataFrame:
    listed = position.trades.listed(snapshot := position.trades.dates[-1])
    live = [trade for trade in listed if trade.maturity > as_of]
    counted = dict.fromkeys(position.trades_on(as_of) if position.balance.exists else live)
    valuer = Valuer(position.prices, as_of)
    valued = [_valued(valuer, trade) for trade in counted]
    booked = [_row(trade, Claim("in_balance")) for trade in listed if trade not in counted]
    if not valued + booked:
        raise Skipped(Message("no_trades", day=snapshot))
    rows = pd.DataFrame(valued + booked).sort_values(["trade_id", "maturity_date", "notional"])
    _warn_of_assumptions(position.prices, rows, live)
    return rows.assign(leg=rows.groupby("trade_id").cumcount() + 1)


def _valued(valuer: Valuer, trade: Trade) -> dict[str, Any]:
    claim, cross = valuer.claim(trade), valuer.cross(trade)
    row = _row(trade, claim) | {
        "spot": cross,
        "value": trade.notional * valuer.unit_value(trade),
        "delta_ccy": trade.notional * claim.in_currency,
    }
    if not (option := claim.option):
        return row
    delta, gamma, vega = _greeks(option, cross)
    return row | {
        "model": option.model,
        "volatility": option.volatility,
        "volatility_assumed": trade.volatility is None,
        "rate": option.foreign_rate,
        "counter_rate": option.local_rate,
        "delta_ccy": trade.notional * delta,
        "gamma_ccy": trade.notional * gamma,
        "vega": trade.notional * vega * valuer.spot(trade.counter),
    }


def _greeks(option: Contract, spot: float) -> tuple[float, float, float]:
    if option.needs_tree:
        return *tree_slopes(option, spot), tree_vega(option, spot)
    terms = (option.strike, option.years, option.local_rate, option.foreign_rate, option.put)
    exact = greeks(BlackScholes(option.volatility), spot, *terms)
    return float(exact.delta), float(exact.gamma), float(exact.vega)


def _row(trade: Trade, claim: Claim) -> dict[str, Any]:
    return (
        asdict(trade)
        | {"counter_currency": trade.counter, "maturity_date": trade.maturity}
        | {"status": claim.status, "model": "cash_flows", "volatility_assumed": False}
        | dict.fromkeys(("value", "delta_ccy", "gamma_ccy", "vega"), 0.0)
        | dict.fromkeys(("spot", "volatility", "rate", "counter_rate"))
    )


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
