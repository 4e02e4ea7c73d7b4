"""The log returns that VaR reprices a position under: a row a scenario, a column a currency."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import Floats
from .var import var_rank

LARGEST_SURPRISE = 10.0


def filtered_returns(returns: Floats, volatilities: Floats, today: Floats) -> Floats:
    """Return rₜ/σₜ × σ today, where σₜ is the forecast that stood on the eve of day t.

    The day that a peg breaks is hundreds of σₜ, or infinitely many, and would rescale to a move
    that no currency has made. So rₜ/σₜ is held within ±10.
    """
    divisor = np.maximum(volatilities, np.abs(returns) / LARGEST_SURPRISE)
    return np.divide(returns, divisor, out=np.zeros_like(returns), where=divisor > 0) * today


def simulated_returns(covariance: Floats, scenarios: int, seed: int) -> Floats:
    """Return normal draws with a mean of zero. The covariance may be singular."""
    values, vectors = np.linalg.eigh(covariance)
    # The symmetric root is unique, so the draws do not depend on the signs of the eigenvectors.
    root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
    return np.random.default_rng(seed).standard_normal((scenarios, len(covariance))) @ root


def stressed_window(losses: Floats, returns: Floats, length: int, confidence: float) -> slice:
    """Return the run of `length` days whose `losses` have the largest historical VaR.

    Many windows share the day that sets VaR. The largest ES decides among them, and then the
    largest variance of `returns`, which also decides for a closed position.
    """
    windows, rank = sliding_window_view(losses, length), var_rank(length, confidence)
    var = np.partition(windows, rank, axis=1)[:, rank]
    starts = np.flatnonzero(var == var.max())
    tail = np.sort(windows[starts], axis=1)[:, rank:].sum(axis=1)
    starts = starts[tail == tail.max()]
    variance = sliding_window_view(returns, length, axis=0)[starts].var(axis=-1).sum(axis=1)
    start = int(starts[variance.argmax()])
    return slice(start, start + length)
