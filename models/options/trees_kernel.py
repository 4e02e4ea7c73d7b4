"""A book's trees in one compiled loop. `lattice.on_nodes` is the plain version."""

import math

import numba
import numpy as np

from ..arrays import Booleans, Floats, Integers
from .grid import FARTHEST

# Nodes that are more deviations than this from those wanted move a price by under 1e-9 of spot.
_DEVIATIONS = 6
_compiled = numba.njit(nogil=True, cache=True, fastmath={"nnan", "nsz", "contract"})


@_compiled
def fill_rows(
    rows: Floats,
    start: Integers,
    anchor: Floats,
    steps: Integers,
    spacing: Floats,
    weights: Floats,
    strike: Floats,
    put: Booleans,
    barrier_side: Integers,
    is_premium: Booleans,
) -> None:
    """Fill each row with an American option's value today, at its nodes from `start` on.

    Where `is_premium`, the European value on the same tree is taken off. `barrier_side` is 1 for a
    barrier above, −1 for one below and 0 for none. A barrier is the anchor, which is node 0.
    """
    width = rows.shape[1]
    for at in range(len(rows)):
        branches = down, stay, up = weights[at, 0], weights[at, 1], weights[at, 2]
        # A step's variance and drift in nodes. A payoff that grows with the rate adds to the drift.
        variance = (down + up) / (down + stay + up)
        drift = abs(up - down) / (down + stay + up) + variance * spacing[at]
        margin = _reach(steps[at], variance, drift) + 1
        count, zero = width + 2 * margin, margin - start[at]
        live_from = zero + 1 if barrier_side[at] < 0 else 0
        live_to = zero if barrier_side[at] > 0 else count

        payoff = np.empty(count)
        for node in range(count):
            rate = anchor[at] * math.exp(min(max((node - zero) * spacing[at], -FARTHEST), FARTHEST))
            payoff[node] = max(strike[at] - rate if put[at] else rate - strike[at], 0.0)
        # The American value now and a step earlier, and the European value likewise, end to end.
        values = np.empty(4 * count)
        for node in range(count):
            values[node] = values[count + node] = payoff[node]
            european = payoff[node] if live_from <= node < live_to else 0.0
            values[2 * count + node] = values[3 * count + node] = european

        later, earlier = 0, count
        for left in range(steps[at] - 1, -1, -1):
            reach = _reach(left, variance, drift)
            low, high = max(margin - reach, live_from), min(margin + width + reach, live_to)
            # Unsigned, which spares each index a test for negatives and lets the loops vectorise.
            nodes, first = np.uint64(max(high - low, 0)), np.uint64(low)
            source, target = np.uint64(later + low - 1), np.uint64(earlier + low)
            for node in range(nodes):
                held = _held(values, source + node, branches)
                values[target + node] = max(held, payoff[first + node])
            if is_premium[at]:
                source, target = source + np.uint64(2 * count), target + np.uint64(2 * count)
                for node in range(nodes):
                    values[target + node] = _held(values, source + node, branches)
            later, earlier = earlier, later
        for node in range(width):
            today = later + margin + node
            rows[at, node] = values[today] - is_premium[at] * values[today + 2 * count]


@_compiled
def _held(values: Floats, below: np.uint64, branches: tuple[float, float, float]) -> float:
    (down, stay, up), one = branches, np.uint64(1)
    return down * values[below] + stay * values[below + one] + up * values[below + one + one]


@_compiled
def _reach(steps: int, variance: float, drift: float) -> int:
    """Return how many nodes away a path can plausibly be after so many steps."""
    return min(steps, int(_DEVIATIONS * math.sqrt(variance * steps) + drift * steps) + 2)
