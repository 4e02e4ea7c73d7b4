"""Tests of a VaR's exceptions: one boolean a day, oldest first, true where the loss was larger."""

from collections.abc import Sequence

import numpy as np
from scipy.special import chdtrc, xlogy

from ..arrays import Booleans

BACKTEST_DAYS = 250
BACKTEST_CONFIDENCE = 0.99


def traffic_light(exceptions: int, pluses: Sequence[float]) -> tuple[str, float]:
    """Return the zone and the plus. `pluses` are for 0, 1, 2… exceptions, the last for any more.

    Green has no plus, and red begins at the last entry.
    """
    if exceptions >= len(pluses) - 1:
        return "red", pluses[-1]
    return "yellow" if pluses[exceptions] else "green", pluses[exceptions]


def kupiec(exceptions: Booleans, confidence: float) -> float:
    """Return the likelihood ratio against a rate of 1 − c: χ² with one degree of freedom.

    LR = 2·[x·ln(x/n) + (n − x)·ln(1 − x/n) − x·ln(1 − c) − (n − x)·ln c]
    """
    hits = int(exceptions.sum())
    misses = len(exceptions) - hits
    promised = float(xlogy(hits, 1 - confidence) + xlogy(misses, confidence))
    return 2 * (_best_log_likelihood(hits, misses) - promised)


def christoffersen(exceptions: Booleans) -> float:
    """Return the likelihood ratio against independence: χ² with one degree of freedom.

    It sets one rate for days after an exception and one for the others, against a single rate.
    """
    before, after = exceptions[:-1], exceptions[1:]
    apart, other, pooled = (
        _best_log_likelihood(int(days.sum()), int((~days).sum()))
        for days in (after[before], after[~before], after)
    )
    return 2 * (apart + other - pooled)


def p_value(likelihood_ratio: float, degrees: int = 1) -> float:
    return float(chdtrc(degrees, max(likelihood_ratio, 0.0)))


def _best_log_likelihood(hits: int, misses: int) -> float:
    counts = np.array([hits, misses])
    return float(xlogy(counts, counts / max(hits + misses, 1)).sum())
