"""Covariance of daily returns. Returns have a row a day, oldest first, and a column a series."""

import math

import numpy as np

from ..arrays import Floats

RETURNS_PER_YEAR = 252
_ROUNDING = 1e-12


def log_returns(rates: Floats) -> Floats:
    """Return ln(Sₜ/Sₜ₋₁) between consecutive fixings. A holiday is no return, not a zero one."""
    return np.diff(np.log(rates), axis=0)


def sma_covariance(returns: Floats) -> Floats:
    """Return the sample covariance Σ(r − mean)(r − mean)ᵀ/(n − 1)."""
    centred = returns - returns.mean(axis=0)
    return centred.T @ centred / (len(returns) - 1)


def ewma_covariance(returns: Floats, decay: float) -> Floats:
    """Return Σ wₜ·rₜrₜᵀ: zero mean, and weights that shrink by `decay` a day and sum to one."""
    weights = decay ** np.arange(len(returns))[::-1]
    return (returns.T * (weights / weights.sum())) @ returns


def ewma_volatilities(returns: Floats, decay: float, window: int) -> Floats:
    """Return each day's EWMA volatility as forecast the day before, and last the next day's.

    Days before the first are given the mean square of the first `window` returns.
    """
    squares = returns**2
    padded = np.vstack([np.tile(squares[:window].mean(axis=0), (window, 1)), squares])
    weights = decay ** np.arange(window)
    variances = [np.convolve(series, weights / weights.sum(), "valid") for series in padded.T]
    return np.sqrt(np.column_stack(variances))


def correlation(covariance: Floats) -> Floats:
    """Return the correlation matrix. A series that never moves is uncorrelated with the rest."""
    sd = np.sqrt(np.diag(covariance))
    moving = np.where(sd > _ROUNDING, sd, 0.0)
    scale = np.outer(moving, moving)
    matrix = np.divide(covariance, scale, out=np.zeros_like(covariance), where=scale > 0)
    np.fill_diagonal(matrix, 1.0)
    return np.clip(matrix, -1.0, 1.0)


def annualised(daily_volatility: float) -> float:
    return daily_volatility * math.sqrt(RETURNS_PER_YEAR)
