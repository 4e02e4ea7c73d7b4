"""Borrowers laid out for the kernels: in bands whose members have about the same chances."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from .portfolio import Portfolio, alike, threshold_line

# In standard deviations: a band's PDs are within about 15% of each other.
_INTERCEPT_WIDTH, _SLOPE_WIDTH = 0.05, 0.02


class DefaultBands(NamedTuple):
    """Given its sector's factor Y, a borrower's PD is Φ(intercept − slope·Y)."""

    order: Integers
    """The portfolio's borrower at each position."""
    intercept: Floats
    slope: Floats
    start: Integers
    """Each band's first position, and then the number of borrowers. The rest is by band too."""
    sector: Integers
    least_intercept: Floats
    most_intercept: Floats
    least_slope: Floats
    most_slope: Floats


class MigrationBands(NamedTuple):
    """Given Y, a band's borrower ends worse than state k with chance Φ(intercepts[k] − slope·Y)."""

    order: Integers
    start: Integers
    sector: Integers
    state: Integers
    slope: Floats
    intercepts: Floats


def default_bands(portfolio: Portfolio) -> DefaultBands:
    intercept, slope = threshold_line(portfolio.pd, portfolio.correlation)
    bands = alike(intercept // _INTERCEPT_WIDTH, slope // _SLOPE_WIDTH, portfolio.sector)
    order, start = _laid_out(bands)
    intercept, slope, first = intercept[order], slope[order], start[:-1]
    return DefaultBands(
        order=order,
        intercept=intercept,
        slope=slope,
        start=start,
        sector=portfolio.sector[order[first]],
        least_intercept=np.minimum.reduceat(intercept, first),
        most_intercept=np.maximum.reduceat(intercept, first),
        least_slope=np.minimum.reduceat(slope, first),
        most_slope=np.maximum.reduceat(slope, first),
    )


def migration_bands(
    portfolio: Portfolio, state: Integers, worse: Callable[[Integers], Floats]
) -> MigrationBands:
    """`worse` gives some borrowers' chances of ending in a state worse than each."""
    order, start = _laid_out(alike(portfolio.pd, state, portfolio.correlation, portfolio.sector))
    first = order[start[:-1]]
    intercepts, slope = threshold_line(worse(first), portfolio.correlation[first, None])
    sector = portfolio.sector[first]
    return MigrationBands(order, start, sector, state[first], slope.ravel(), intercepts)


def _laid_out(bands: list[Integers]) -> tuple[Integers, Integers]:
    return np.concatenate([np.empty(0, dtype=int), *bands]), np.cumsum([0, *map(len, bands)])
