"""Spots, curves and volatilities on the run's date or an earlier one.

A day before a series begins takes its first value, and the run warns of it.
"""

from bisect import bisect_right
from datetime import date

import numpy as np
import pandas as pd

from ...models.arrays import Floats
from ...models.market.curves import ZeroCurve
from ...models.volatility.covariance import annualised
from ...warehouse.datasets import DERIVATIVES
from ..analysis import Skipped
from ..context import RunContext, once_a_run
from ..inputs.fixings import rate_history, rates_in_force
from ..inputs.market import Market, curve_dates, dated_curve
from ..volatility.returns import enough_returns, shared_returns


def spot_on(run: RunContext, currency: str, day: date) -> float:
    """Return the latest local price on or before a day."""
    if day == run.as_of or currency == run.settings.bank.currency:
        return Market(run).spot(currency)
    dates, rates = _fixings(run, currency)
    if not dates:
        raise Skipped(f"the bank held {currency} on {day}, and there is no rate for it")
    if day < dates[0]:
        run.warn(
            "assumed_fixing",
            f"{currency} is needed before its first fixing, of {dates[0]}, which stands in: any "
            "earlier gain or loss on it is missed",
        )
    return float(rates[max(bisect_right(dates, day) - 1, 0)])


def cross_rates(run: RunContext, currency: str, counter: str, after: date, day: date) -> Floats:
    """Return a pair's fixings since `after`, up to and including `day`."""
    dates, rates = _cross_fixings(run, currency, counter)
    return rates[bisect_right(dates, after) : bisect_right(dates, day)]


@once_a_run
def curve_on(run: RunContext, currency: str, day: date) -> ZeroCurve:
    """Return the curve that trades are valued on. Only today's trades can refuse the run."""
    dates = curve_dates(run, currency)
    if day < run.as_of and Market(run).curve(currency) is None and not _is_traded(run, currency):
        raise Skipped(f"there is no {currency} curve for the derivatives held on {day}")
    if day == run.as_of or not dates:
        return Market(run).required_curve(currency, "derivatives")
    if day < dates[0]:
        run.warn(
            "assumed_curve",
            f"the first {currency} curve, of {dates[0]}, also values derivatives on earlier days",
        )
    return dated_curve(run, currency, dates[max(bisect_right(dates, day) - 1, 0)])


def _is_traded(run: RunContext, currency: str) -> bool:
    trades = run.rows(DERIVATIVES)
    live = trades[trades["maturity_date"] > pd.Timestamp(run.as_of)]
    sides = {*live["currency"], *live["counter_currency"].fillna(run.settings.bank.currency)}
    return currency in sides


def precedes_curves(run: RunContext, currency: str, day: date) -> bool:
    """Say whether `curve_on` gives a later curve for this day."""
    dates = curve_dates(run, currency)
    return bool(dates) and day < dates[0]


@once_a_run
def pair_volatility(run: RunContext, currency: str, counter: str, day: date) -> float:
    """Return a pair's yearly `sma` volatility; before the first full window, that window's."""
    window, local = run.settings.market.window, run.settings.bank.currency
    sides = tuple(side for side in (currency, counter) if side != local)
    returns = enough_returns(run, sides, run.as_of)
    end = max(len(shared_returns(run, sides).until(day)), window)
    moves = returns[end - window : end] @ np.array([1, -1][: len(sides)])
    return annualised(float(moves.std(ddof=1)))


@once_a_run
def _fixings(run: RunContext, currency: str) -> tuple[list[date], Floats]:
    return _dated(rates_in_force(run, currency, run.settings.bank.currency))


@once_a_run
def _cross_fixings(run: RunContext, currency: str, counter: str) -> tuple[list[date], Floats]:
    local = run.settings.bank.currency
    if currency == local:
        return _dated(1 / rate_history(run, counter))
    divisor = 1.0 if counter == local else rate_history(run, counter)
    return _dated((rate_history(run, currency) / divisor).dropna())


def _dated(rates: pd.Series) -> tuple[list[date], Floats]:
    return rates.index.to_numpy().astype("datetime64[D]").tolist(), rates.to_numpy(float)
