"""American and knock-out options: a closed form, plus the worth of early exercise from a tree.

A European knock-out needs no tree, which is then only the check of its closed form.
The tree is trinomial, in the logarithm of the rate.
It starts from a row of nodes rather than from one, so a single pass prices every scenario.
A barrier lies exactly on a node: between two, it would in effect move to the outer one.

These are the plain versions, for one option, of what `pricer` does for a whole book.
"""

import itertools
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, checked
from .barrier import knock_out_greeks, knock_out_price
from .contract import Contract as Contract
from .grid import FARTHEST, LEAST_VOLATILITY, cubic, grid_of

VEGA_STEP = WIDEST_SPOT_STEP = 0.05
_PLAIN_TREES, _trees_rolled = 300, itertools.count()


def tree_price(contract: Contract, spot: ArrayLike) -> Floats:
    """Return the price at each spot, in the strike's currency. The barrier is watched always."""
    spot = checked("spot", spot, above=0)
    if contract.barrier is not None and not contract.american:
        return knock_out_price(contract, spot)
    alive = contract.survives(spot)
    spot = np.where(alive, spot, contract.anchor)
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
    exact = knock_out_greeks(contract, spot) if _adds_to_knock_out(contract) else np.zeros(3)
    delta, gamma, _ = exact.tolist()
    step = spot * min(float(grid_of(contract).spacing), WIDEST_SPOT_STEP)
    low, middle, high = _smooth(contract, spot + step * np.array([-1.0, 0.0, 1.0])).tolist()
    return delta + (high - low) / (2 * step), gamma + (high - 2 * middle + low) / step**2


def tree_vega(contract: Contract, spot: float) -> float:
    """Return the derivative by volatility: on a tree, from a move of 5% of it each way."""
    if contract.barrier is not None and not contract.american:
        return float(knock_out_greeks(contract, spot)[2])
    volatility = max(contract.volatility, LEAST_VOLATILITY)
    low, high = (
        float(tree_price(replace(contract, volatility=volatility * factor), spot))
        for factor in (1 - VEGA_STEP, 1 + VEGA_STEP)
    )
    return (high - low) / (2 * VEGA_STEP * volatility)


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
    place = np.log(spot / contract.anchor) / grid_of(contract).spacing
    first = np.floor(place).astype(np.int64) - 1
    if contract.barrier is not None:
        first = np.minimum(first, -3) if contract.barrier_is_above else np.maximum(first, 0)
    start = int(first.min())
    values = _row(contract, start, int(first.max()) + 4)
    a, b, c, d = (values[first - start + ahead] for ahead in range(4))
    return cubic(a, b, c, d, place - first)


def _row(contract: Contract, start: int, stop: int) -> Floats:
    """Return today's value at these nodes, which are counted from the anchor."""
    grid = grid_of(contract)
    steps, spacing, weights = int(grid.steps), grid.spacing, grid.weights
    nodes = np.arange(start - steps, stop + steps)
    rates = contract.anchor * np.exp(np.clip(nodes * spacing, -FARTHEST, FARTHEST))
    return roll_back(
        contract.payoff(rates), contract.survives(rates), weights, steps, contract.american
    )


def roll_back(payoff: Floats, alive: Floats, weights: Floats, steps: int, american: bool) -> Floats:
    """Loading the kernel takes a second, which a question about a few trades never wins back."""
    if next(_trees_rolled) < _PLAIN_TREES:
        return plain_roll_back(payoff, alive, weights, steps, american)
    from . import lattice_kernel

    return lattice_kernel.roll_back(payoff, alive, weights, steps, american)


def plain_roll_back(
    payoff: Floats, alive: Floats, weights: Floats, steps: int, american: bool
) -> Floats:
    """The plain version of `lattice_kernel.roll_back`, equal to it to the last bit."""
    down, stay, up = weights
    floor = payoff * american
    values = np.maximum(payoff * alive, floor)
    for step in range(1, steps + 1):
        held = down * values[:-2] + stay * values[1:-1] + up * values[2:]
        values = np.maximum(held * alive[step:-step], floor[step:-step])
    return values
