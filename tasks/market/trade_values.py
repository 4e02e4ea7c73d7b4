"""Each trade's value and Greeks."""

from dataclasses import asdict
from datetime import date
from typing import Any

import pandas as pd

from ...models.options.black_scholes import BlackScholes
from ...models.options.formula import greeks
from ...models.options.lattice import Contract, tree_slopes, tree_vega
from ...warehouse.datasets import BALANCE, DERIVATIVES
from ...warehouse.tables.market import TRADE_VALUES
from ..analysis import Analysis, Skipped, Tables
from ..context import RunContext
from .holdings import trades_on
from .past_prices import curve_on
from .trades import Trade, listed_trades, snapshot_dates
from .valuation import Claim, Valuer

_STRETCH_FACTOR, _STRETCH_DAYS = 2, 90


def compute(run: RunContext) -> Tables:
    listed = listed_trades(run, snapshot_dates(run)[-1])
    live = [trade for trade in listed if trade.maturity > run.as_of]
    counted = dict.fromkeys(trades_on(run, run.as_of) if run.has(BALANCE) else live)
    valuer = Valuer(run, run.as_of)
    valued = [_valued(valuer, trade) for trade in counted]
    booked = [_row(trade, Claim("in_balance")) for trade in listed if trade not in counted]
    if not valued + booked:
        raise Skipped(f"the derivatives of {snapshot_dates(run)[-1]} list no trade")
    rows = pd.DataFrame(valued + booked).sort_values(["trade_id", "maturity_date", "notional"])
    _warn_of_assumptions(run, rows, live)
    return {TRADE_VALUES: rows.assign(leg=rows.groupby("trade_id").cumcount() + 1)}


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
        "model": "tree" if option.needs_tree else "garman_kohlhagen",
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


def _warn_of_assumptions(run: RunContext, rows: pd.DataFrame, live: list[Trade]) -> None:
    if not (assumed := rows.loc[rows["volatility_assumed"], "trade_id"]).empty:
        run.warn(
            "assumed_option_volatility",
            f"options with no volatility are priced at their pair's historical one: "
            f'{len(assumed):,}, such as "{assumed.iat[0]}"',
        )
    longest: dict[str, date] = {}
    for trade in sorted(live, key=lambda trade: trade.maturity):
        longest |= {trade.currency: trade.maturity, trade.counter: trade.maturity}
    for currency in longest.keys() - run.settings.inputs.pinned_rates.keys():
        days = (longest[currency] - run.as_of).days
        last = curve_on(run, currency, run.as_of).tenor_days[-1]
        if days > max(_STRETCH_FACTOR * last, last + _STRETCH_DAYS):
            run.warn(
                "stretched_curve",
                f"the {currency} curve ends at {last:g} days, and is held flat for derivatives "
                f"of up to {days}",
            )


ANALYSIS = Analysis("trade_values", 1, compute, writes=(TRADE_VALUES,), needs=(DERIVATIVES,))
