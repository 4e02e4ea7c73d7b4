"""Each currency's volatility by four methods, and the GARCH fit behind one of them."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from ...models.arrays import Floats
from ...models.volatility.covariance import annualised
from ...models.volatility.diagnostics import is_pegged
from ...settings.messages import Message
from ...warehouse.tables.volatility import GARCH, GARCH_PARAMETERS, VOLATILITY
from ..engine.checks import warn
from ..engine.nodes import Results, Skipped, analysis
from ..state.market.estimates import Estimates
from ..state.market.returns import Currencies, ReturnHistory
from ..state.market.today import HeldCurrencies
from ..state.position.day_risk import StressedPeriod
from .measured import MeasuredCurrencies

_OWN_METHODS = ("sma", "ewma", "garch")
Row = dict[str, Any]


@analysis(version=2, writes=(VOLATILITY, GARCH))
def volatility(
    currencies: MeasuredCurrencies,
    held: HeldCurrencies,
    estimates: Estimates,
    period: StressedPeriod | None,
) -> Results:
    history, window = estimates.returns, estimates.returns.settings.window
    counts = {currency: len(history.of((currency,)).values) for currency in currencies}
    history.enough((max(counts, key=lambda currency: counts[currency]),))
    estimable = tuple(currency for currency in currencies if counts[currency] >= window)
    rows = [row for currency in estimable for row in _estimates(estimates, currency)]
    rows += [
        _row(currency, method, None, "short_history", count)
        for currency, count in counts.items()
        for method in _OWN_METHODS
        if count < window
    ]
    _warn_of_cross_pegs(history, tuple(c for c in estimable if c in held))
    return {
        VOLATILITY: pd.DataFrame([*rows, *_stressed(history, period)]),
        GARCH: pd.DataFrame([_fit(estimates, currency) for currency in estimable]),
    }


def _estimates(estimates: Estimates, currency: str) -> Iterator[Row]:
    history, window, today = estimates.returns, estimates.returns.settings.window, estimates.as_of
    status = _status(history, history.enough((currency,))[-window:, 0])
    if status == "pegged":
        warn("peg", Message("pegged", currency=currency))
    for method in ("sma", "ewma"):
        daily = float(np.sqrt(estimates.covariance((currency,), today, method).item()))
        yield _row(currency, method, daily, status, window)
    garch = estimates.garch(currency, estimates.as_of)
    if status == "ok" and garch.status != "ok":
        status = "ewma_fallback"
        warn(
            "garch",
            Message("no_garch_fit", currency=currency, day=garch.fitted_on, why=garch.status),
        )
    yield _row(currency, "garch", garch.daily, status, garch.observations)


def _stressed(history: ReturnHistory, period: StressedPeriod | None) -> Iterator[Row]:
    if period:
        for currency, returns in zip(period.currencies, period.returns.T, strict=True):
            daily, status = float(returns.std(ddof=1)), _status(history, returns)
            row = _row(currency, "stressed", daily, status, len(returns))
            yield row | {"window_start": period.start, "window_end": period.end}


def _fit(estimates: Estimates, currency: str) -> Row:
    garch = estimates.garch(currency, estimates.as_of)
    fit = garch.fit if garch.status == "ok" else None
    errors = zip(GARCH_PARAMETERS, estimates.garch_errors(currency), strict=True)
    return {
        "currency": currency,
        "fitted_on": garch.fitted_on,
        "observations": garch.observations,
        "status": garch.status,
        **{name: fit and getattr(fit, name) for name in GARCH_PARAMETERS},
        **{f"{name}_error": error for name, error in errors},
    }


def _warn_of_cross_pegs(history: ReturnHistory, currencies: Currencies) -> None:
    for pair in combinations(currencies, 2):
        try:
            a, b = history.enough(pair)[-history.settings.window :].T
        except Skipped:
            continue
        if _status(history, a - b) == "pegged" and "ok" in (
            _status(history, a),
            _status(history, b),
        ):
            warn("peg", Message("pegged_pair", one=pair[0], other=pair[1]))


def _status(history: ReturnHistory, returns: Floats) -> str:
    return "pegged" if is_pegged(returns, history.settings.peg_volatility) else "ok"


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
