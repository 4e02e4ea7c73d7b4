"""Whether the borrowers who were past their strike did default more often."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv

from ..arrays import checked
from .evidence import UPPER_QUANTILE


class DefaultRate(NamedTuple):
    """`rate` is None with no borrower. `low` and `high` bound its exact 90% interval."""

    borrowers: float
    defaults: float
    rate: float | None
    low: float
    high: float


class ToleranceTest(NamedTuple):
    past_strike: DefaultRate
    within: DefaultRate


def default_rates_by_strike(
    past_strike: ArrayLike, defaults: ArrayLike, borrowers: ArrayLike = 1
) -> ToleranceTest:
    """Compare the default rates of mismatched borrowers on each side of their strike.

    The intervals are Clopper and Pearson's, which take defaults as independent. So pass cohorts
    that do not overlap, and read them as the least that is uncertain.

    Args:
        past_strike: For each borrower at a cohort's start, whether the rate was past its strike.
        defaults: Whether it defaulted in the next twelve months, or how many of the row did.
        borrowers: How many borrowers the row stands for.

    Returns:
        The count, the rate and its interval on each side.
    """
    past, defaults, borrowers = np.broadcast_arrays(
        np.asarray(past_strike, dtype=np.bool_),
        checked("defaults", defaults, at_least=0),
        checked("borrowers", borrowers, at_least=0),
    )
    if (defaults > borrowers).any():
        raise ValueError("a row has more defaults than borrowers")
    return ToleranceTest(
        *(
            _rate(float(borrowers[side].sum()), float(defaults[side].sum()))
            for side in (past, ~past)
        )
    )


def _rate(borrowers: float, defaults: float) -> DefaultRate:
    survivors = borrowers - defaults
    low = betaincinv(defaults, survivors + 1, 1 - UPPER_QUANTILE) if defaults else 0
    high = betaincinv(defaults + 1, survivors, UPPER_QUANTILE) if survivors else 1
    rate = defaults / borrowers if borrowers else None
    return DefaultRate(borrowers, defaults, rate, float(low), float(high))
