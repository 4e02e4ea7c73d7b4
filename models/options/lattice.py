"""American and knock-out options: a closed form, plus the worth of early exercise from a tree.

A European knock-out needs no tree, which is then only the check of its closed form.
The tree is trinomial, in the logarithm of the rate.
It starts from a row of nodes rather than from one, so a single pass prices every scenario.
A barrier lies exactly on a node: between two, it would in effect move to the outer one.
"""

import itertools
import math
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, checked
from .barrier import knock_out_greeks, knock_out_price
from .contract import Contract as Contract

AMERICAN_STEPS, BARRIER_STEPS = 150, 400
_MOST_STEPS = 1200
_BLOCK = 64
_PLAIN_TREES, _trees_rolled = 300, itertools.count()
# Nodes are spaced by volatility: at zero, a row of them could not reach a shocked rate.
LEAST_VOLATILITY = 0.001
_FARTHEST = 300  # in logarithms: a wild volatility would overflow the outermost nodes


def tree_price(contract: Contract, spot: ArrayLike) -> Floats:
    """Return the price at each spot, in the strike's currency. The barrier is watched always."""
    spot = checked("spot", spot, above=0)
    if contract.barrier is not None and not contract.american:
        return knock_out_price(contract, spot)
    alive = contract.survives(spot)
    spot = np.where(alive, spot, _anchor(contract))
    floor = contract.payoff(spot) * contract.american
    exact = 0.0
    if contract.barrier is not None:
        exact = knock_out_price(contract, spot)
        floor = np.maximum(floor, exact)
    return alive * np.maximum(_smooth(contract, spot) + exact * _adds_to_knock_out(contract), floor)


def tree_slopes(contract: Contract, spot: float) -> tuple[float, float]:
    """Return delta and gamma. The tree's part is a central difference one node wide, or 5%."""
    if not contract.survives(np.array(spot)):
        return 0.0, 0.0
    delta, gamma, _ = (
        knock_out_greeks(contract, spot) if _adds_to_knock_out(contract) else (0, 0, 0)
    )
    step = spot * min(_branches(contract)[0], 0.05)
    low, middle, high = _smooth(contract, spot + step * np.array([-1.0, 0.0, 1.0])).tolist()
    return delta + (high - low) / (2 * step), gamma + (high - 2 * middle + low) / step**2


def tree_vega(contract: Contract, spot: float) -> float:
    """Return the derivative by volatility: on a tree, from a move of 5% of it each way."""
    if contract.barrier is not None and not contract.american:
        return knock_out_greeks(contract, spot)[2]
    volatility = max(contract.volatility, LEAST_VOLATILITY)
    low, high = (
        float(tree_price(replace(contract, volatility=volatility * factor), spot))
        for factor in (0.95, 1.05)
    )
    return (high - low) / (0.1 * volatility)


def _adds_to_knock_out(contract: Contract) -> bool:
    """Say whether the price is built on the closed form of a knock-out.

    It is not if the holder exercises an instant before the barrier. The European option loses its
    whole payoff there, so the tree's errors on the two would not cancel.
    """
    if contract.barrier is None:
        return False
    return not contract.american or not contract.payoff(np.array(contract.barrier))


def _smooth(contract: Contract, spot: Floats) -> Floats:
    """Return the live price less any knock-out's closed form, continued just past a barrier."""
    if _adds_to_knock_out(contract):
        return _early_exercise(contract, spot)
    if contract.years == 0:
        return contract.payoff(spot)
    if contract.barrier is not None:
        return on_nodes(contract, spot)
    return contract.european(spot) + np.maximum(_early_exercise(contract, spot), 0.0)


def _early_exercise(contract: Contract, spot: Floats) -> Floats:
    """Return what the right to exercise early adds. Most of the tree's error cancels in it."""
    if not contract.american or contract.years == 0:
        return np.zeros_like(spot)
    return on_nodes(contract, spot) - on_nodes(replace(contract, american=False), spot)


def on_nodes(contract: Contract, spot: Floats) -> Floats:
    """Return the price by the tree alone: a cubic through the four live nodes around each spot."""
    place = np.log(spot / _anchor(contract)) / _branches(contract)[0]
    first = np.floor(place).astype(np.int64) - 1
    if contract.barrier is not None:
        first = np.minimum(first, -3) if contract.barrier_is_above else np.maximum(first, 0)
    # Whole blocks of nodes, so that one stress after another finds its row already priced.
    start = int(first.min()) // _BLOCK * _BLOCK
    values = _row(contract, start, (int(first.max()) // _BLOCK + 1) * _BLOCK + 3)
    a, b, c, d = (values[first - start + offset] for offset in range(4))
    x = place - first
    return a + x * (b - a + (x - 1) * ((c - 2 * b + a) / 2 + (x - 2) * (d - 3 * c + 3 * b - a) / 6))


@lru_cache(maxsize=1024)
def _row(contract: Contract, start: int, stop: int) -> Floats:
    """Return today's value at these nodes, which are counted from the anchor."""
    steps, (spacing, weights) = _steps(contract), _branches(contract)
    nodes = np.arange(start - steps, stop + steps)
    rates = _anchor(contract) * np.exp(np.clip(nodes * spacing, -_FARTHEST, _FARTHEST))
    return _roll_back(
        contract.payoff(rates), contract.survives(rates), weights, steps, contract.american
    )


def _roll_back(
    payoff: Floats, alive: Floats, weights: tuple[float, float, float], steps: int, american: bool
) -> Floats:
    """Loading the kernel takes a second, which a question about a few trades never wins back."""
    if next(_trees_rolled) < _PLAIN_TREES:
        return plain_roll_back(payoff, alive, weights, steps, american)
    from .lattice_kernel import roll_back

    return roll_back(payoff, alive, weights, steps, american)


def plain_roll_back(
    payoff: Floats, alive: Floats, weights: tuple[float, float, float], steps: int, american: bool
) -> Floats:
    """The plain version of `lattice_kernel.roll_back`, equal to it to the last bit."""
    down, stay, up = weights
    floor = payoff * american
    values = np.maximum(payoff * alive, floor)
    for step in range(1, steps + 1):
        held = down * values[:-2] + stay * values[1:-1] + up * values[2:]
        values = np.maximum(held * alive[step:-step], floor[step:-step])
    return values


def _steps(contract: Contract) -> int:
    if contract.barrier is not None:
        return BARRIER_STEPS
    # When the carry outweighs the volatility, exercise begins within a node of the strike.
    carry = (contract.local_rate - contract.foreign_rate) / max(
        contract.volatility, LEAST_VOLATILITY
    )
    return int(np.clip(200 * carry**2 * contract.years, AMERICAN_STEPS, _MOST_STEPS))


def _anchor(contract: Contract) -> float:
    return contract.barrier or contract.strike or 1.0


def _branches(contract: Contract) -> tuple[float, tuple[float, float, float]]:
    """Return the nodes' spacing Δx, and the discounted chances of down, level and up.

    With a step's mean m and second moment v, the chances are (v/Δx² ∓ m/Δx)/2 and the rest.
    Δx is √(3v), or v/|m| if that is less: under a strong drift, no chance is then negative.
    """
    step = max(contract.years, 1e-9) / _steps(contract)
    variance = max(contract.volatility, LEAST_VOLATILITY) ** 2 * step
    mean = (contract.local_rate - contract.foreign_rate) * step - variance / 2
    second = variance + mean**2
    spacing = second / max(math.sqrt(second / 3), abs(mean))
    moving, tilt = second / spacing**2, mean / spacing
    discount = math.exp(-contract.local_rate * step)
    down, up = (moving - tilt) / 2, (moving + tilt) / 2
    return spacing, (discount * down, discount * (1 - moving), discount * up)
