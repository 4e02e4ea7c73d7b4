"""Correlations between the currencies' returns, on the dates that they share."""

from itertools import product

import pandas as pd

from ...models.arrays import Floats
from ...models.volatility.covariance import correlation, sma_covariance
from ...warehouse.datasets import FX
from ...warehouse.tables.volatility import CORRELATION
from ..analysis import Analysis, Tables
from ..context import RunContext
from ..market.day_risk import stressed_period
from .estimates import correlations
from .returns import Currencies, measured_currencies, shared_returns, warn_of_lost_dates


def compute(run: RunContext) -> Tables:
    market, measured = run.settings.market, measured_currencies(run)
    long_enough = [c for c in measured if len(shared_returns(run, (c,)).values) >= market.window]
    currencies = tuple(long_enough) or measured
    matrices = [
        matrix_rows(currencies, correlations(run, currencies, run.as_of, method)).assign(
            method=method, pinned=lambda rows: _is_pinned(run, rows)
        )
        for method in ("sma", "ewma")
    ]
    if period := stressed_period(run):
        stressed = matrix_rows(period.currencies, correlation(sma_covariance(period.returns)))
        matrices.append(stressed.assign(method="stressed", pinned=False))
    warn_of_lost_dates(run, currencies)
    for pair in market.correlations:
        if not {*pair.split("/")} <= {*currencies}:
            run.warn(
                "pinned_correlation",
                f'market.correlations."{pair}" is not used: the matrix is of '
                + ", ".join(currencies),
            )
    return {CORRELATION: pd.concat(matrices, ignore_index=True)}


def matrix_rows(currencies: Currencies, matrix: Floats) -> pd.DataFrame:
    pairs = pd.DataFrame(product(currencies, repeat=2), columns=["currency_a", "currency_b"])
    return pairs.assign(correlation=matrix.ravel())


def _is_pinned(run: RunContext, rows: pd.DataFrame) -> pd.Series:
    a, b, pinned = rows["currency_a"], rows["currency_b"], list(run.settings.market.correlations)
    return (a + "/" + b).isin(pinned) | (b + "/" + a).isin(pinned)


ANALYSIS = Analysis("correlation", 1, compute, writes=(CORRELATION,), needs=(FX,))
