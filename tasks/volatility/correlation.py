"""Correlations between the currencies' returns, on the dates that they share."""

import pandas as pd

from ...models.volatility import covariance
from ...settings.messages import Message
from ...warehouse.tables.volatility import CORRELATION
from ..engine.checks import warn
from ..engine.nodes import analysis
from ..state.market.estimates import Estimates, correlation_rows
from ..state.position.day_risk import StressedPeriod
from .measured import MeasuredCurrencies


@analysis(version=1, writes=CORRELATION)
def correlation(
    measured: MeasuredCurrencies, estimates: Estimates, period: StressedPeriod | None
) -> pd.DataFrame:
    returns, pinned = estimates.returns, list(estimates.returns.settings.correlations)
    long_enough = [c for c in measured if len(returns.of((c,)).values) >= returns.settings.window]
    currencies, matrices = tuple(long_enough) or measured, []
    for method in ("sma", "ewma"):
        rows = correlation_rows(
            currencies, estimates.correlations(currencies, estimates.as_of, method)
        )
        a, b = rows["currency_a"], rows["currency_b"]
        is_pinned = (a + "/" + b).isin(pinned) | (b + "/" + a).isin(pinned)
        matrices.append(rows.assign(method=method, pinned=is_pinned))
    if period:
        matrix = covariance.correlation(covariance.sma_covariance(period.returns))
        rows = correlation_rows(period.currencies, matrix)
        matrices.append(rows.assign(method="stressed", pinned=False))
    returns.warn_of_lost_dates(currencies)
    for pair in pinned:
        if not {*pair.split("/")} <= {*currencies}:
            said = Message("unused_correlation", pair=pair, currencies=currencies)
            warn("pinned_correlation", said)
    return pd.concat(matrices, ignore_index=True)
