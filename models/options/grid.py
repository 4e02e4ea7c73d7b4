"""A trinomial tree's nodes and branches, in the logarithm of the rate, for one option or many."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from .contract import Contract
from .contracts import Contracts

AMERICAN_STEPS, BARRIER_STEPS = 150, 400
_MOST_STEPS = 1200
# Nodes are spaced by volatility: at zero, a row of them could not reach a shocked rate.
LEAST_VOLATILITY = 0.001
FARTHEST = 300  # in logarithms: a wild volatility would overflow the outermost nodes


class Grid(NamedTuple):
    steps: Integers
    spacing: Floats
    weights: Floats
    """The discounted chances of down, level and up, along the last axis."""


def grid_of(terms: Contract | Contracts) -> Grid:
    """With a step's mean m and second moment v, the chances are (v/Δx² ∓ m/Δx)/2 and the rest.

    The spacing Δx is √(3v), or v/|m| if that is less: under a strong drift, no chance is then
    negative.
    """
    volatility = np.maximum(terms.volatility, LEAST_VOLATILITY)
    carry = terms.local_rate - terms.foreign_rate
    # When the carry outweighs the volatility, exercise begins within a node of the strike.
    wanted = np.clip(200 * (carry / volatility) ** 2 * terms.years, AMERICAN_STEPS, _MOST_STEPS)
    steps = np.where(terms.has_barrier, BARRIER_STEPS, wanted).astype(np.int64)
    step = np.maximum(terms.years, 1e-9) / steps
    variance = volatility**2 * step
    mean = carry * step - variance / 2
    second = variance + mean**2
    spacing = second / np.maximum(np.sqrt(second / 3), np.abs(mean))
    moving, tilt = second / spacing**2, mean / spacing
    discount = np.exp(-terms.local_rate * step)
    chances = (moving - tilt) / 2, 1 - moving, (moving + tilt) / 2
    return Grid(steps, spacing, np.stack([discount * each for each in chances], axis=-1))


def cubic(a: Floats, b: Floats, c: Floats, d: Floats, x: Floats) -> Floats:
    """Return the value at `x` of the cubic that is a, b, c and d at 0, 1, 2 and 3."""
    return a + x * (b - a + (x - 1) * ((c - 2 * b + a) / 2 + (x - 2) * (d - 3 * c + 3 * b - a) / 6))
