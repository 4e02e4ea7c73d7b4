"""How far a series of daily returns is from the normal, stationary one that VaR assumes."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from .covariance import annualised

_ROUNDING = 1e-12
_STILL_SHARE = 0.9
_ADF_LAGS = 4  # as in Zambrano's tables
_LEAST_FOR_ADF = 30


class Diagnostics(NamedTuple):
    """A statistic is None when the series moves too little to have it."""

    skewness: float | None = None
    kurtosis: float | None = None
    jarque_bera: float | None = None
    jarque_bera_p: float | None = None
    adf: float | None = None
    adf_p: float | None = None


def is_pegged(returns: Floats, least_volatility: float) -> bool:
    """Say whether yearly volatility is below `least_volatility`, or nine days in ten are still.

    The second finds a peg that was reset, whose one step would pass for volatility.
    """
    still = float((np.abs(returns) < _ROUNDING).mean())
    return annualised(float(returns.std(ddof=1))) < least_volatility or still >= _STILL_SHARE


def diagnose(returns: Floats) -> Diagnostics:
    """Return the moments, Jarque-Bera's n/6·(skewness² + (kurtosis − 3)²/4), and the ADF test."""
    if (sd := returns.std()) < _ROUNDING:
        return Diagnostics()
    scores = (returns - returns.mean()) / sd
    skewness, kurtosis = float((scores**3).mean()), float((scores**4).mean())
    statistic = len(returns) / 6 * (skewness**2 + (kurtosis - 3) ** 2 / 4)
    chi_squared_tail = math.exp(-statistic / 2)
    return Diagnostics(skewness, kurtosis, statistic, chi_squared_tail, *_dickey_fuller(scores))


def _dickey_fuller(scores: Floats) -> tuple[float | None, float | None]:
    """Return the t statistic of γ in Δrₜ = c + γ·rₜ₋₁ + Σ δᵢ·Δrₜ₋ᵢ, and MacKinnon's p-value."""
    from arch.unitroot import ADF

    if len(scores) < _LEAST_FOR_ADF:
        return None, None
    # A few moves among still days, or a strict cycle, leave the regression without full rank.
    lagged = np.lib.stride_tricks.sliding_window_view(scores, _ADF_LAGS + 2)
    if np.linalg.matrix_rank(lagged - lagged.mean(axis=0), tol=1e-8) < _ADF_LAGS + 2:
        return None, None
    test = ADF(scores, lags=_ADF_LAGS, trend="c")
    return float(test.stat), float(test.pvalue)
