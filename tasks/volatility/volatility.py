"""Each currency's volatility by four methods, and the GARCH fit behind one of them."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from ...models.arrays import Floats
from ...models.volatility.covariance import annualised
from ...models.volatility.diagnostics import is_pegged
from ...warehouse.datasets import FX
from ...warehouse.tables.volatility import GARCH, VOLATILITY
from ..analysis import Analysis, Skipped, Tables
from ..context import RunContext
from ..inputs.book import held_currencies
from ..market.day_risk import stressed_period
from .estimates import covariance, garch_forecast
from .returns import Currencies, enough_returns, measured_currencies, shared_returns

_OWN_METHODS = ("sma", "ewma", "garch")
Row = dict[str, Any]


def compute(run: RunContext) -> Tables:
    currencies, window = measured_currencies(run), run.settings.market.window
    counts = {currency: len(shared_returns(run, (currency,)).values) for currency in currencies}
    enough_returns(run, (max(counts, key=lambda currency: counts[currency]),), run.as_of)
    estimable = tuple(currency for currency in currencies if counts[currency] >= window)
    rows = [row for currency in estimable for row in _estimates(run, currency)]
    rows += [
        _row(currency, method, None, "short_history", count)
        for currency, count in counts.items()
        for method in _OWN_METHODS
        if count < window
    ]
    _warn_of_cross_pegs(run, tuple(c for c in estimable if c in held_currencies(run)))
    return {
        VOLATILITY: pd.DataFrame([*rows, *_stressed(run)]),
        GARCH: pd.DataFrame([_fit(run, currency) for currency in estimable]),
    }


def _estimates(run: RunContext, currency: str) -> Iterator[Row]:
    window = run.settings.market.window
    status = _status(run, enough_returns(run, (currency,), run.as_of)[-window:, 0])
    if status == "pegged":
        run.warn("peg", f"{currency} is pegged: history cannot see its risk, so rely on stresses")
    for method in ("sma", "ewma"):
        daily = float(np.sqrt(covariance(run, (currency,), run.as_of, method).item()))
        yield _row(currency, method, daily, status, window)
    garch = garch_forecast(run, currency, run.as_of)
    if status == "ok" and garch.status != "ok":
        status = "ewma_fallback"
        run.warn(
            "garch",
            f"{currency} has no GARCH fit on {garch.fitted_on} ({garch.status}): EWMA stands in",
        )
    yield _row(currency, "garch", garch.daily, status, garch.observations)


def _stressed(run: RunContext) -> Iterator[Row]:
    if period := stressed_period(run):
        for currency, returns in zip(period.currencies, period.returns.T, strict=True):
            daily, status = float(returns.std(ddof=1)), _status(run, returns)
            row = _row(currency, "stressed", daily, status, len(returns))
            yield row | {"window_start": period.start, "window_end": period.end}


def _fit(run: RunContext, currency: str) -> Row:
    garch = garch_forecast(run, currency, run.as_of)
    fit = garch.fit if garch.status == "ok" else None
    return {
        "currency": currency,
        "fitted_on": garch.fitted_on,
        "observations": garch.observations,
        "status": garch.status,
    } | {name: fit and getattr(fit, name) for name in ("mean", "omega", "alpha", "beta")}


def _warn_of_cross_pegs(run: RunContext, currencies: Currencies) -> None:
    for pair in combinations(currencies, 2):
        try:
            a, b = enough_returns(run, pair, run.as_of)[-run.settings.market.window :].T
        except Skipped:
            continue
        if _status(run, a - b) == "pegged" and "ok" in (_status(run, a), _status(run, b)):
            run.warn(
                "peg",
                f"{pair[0]} and {pair[1]} are pegged to each other: VaR lets one hedge the other",
            )


def _status(run: RunContext, returns: Floats) -> str:
    return "pegged" if is_pegged(returns, run.settings.market.peg_volatility) else "ok"


def _row(currency: str, method: str, daily: float | None, status: str, observations: int) -> Row:
    return {
        "currency": currency,
        "method": method,
        "daily": daily,
        "annual": None if daily is None else annualised(daily),
        "status": status,
        "observations": observations,
        "window_start": None,
        "window_end": None,
    }


ANALYSIS = Analysis("volatility", 1, compute, writes=(VOLATILITY, GARCH), needs=(FX,))
