"""American and knock-out options on a trinomial tree in the logarithm of the rate.

The tree starts from a row of nodes rather than from one, so a single pass prices every scenario.
A barrier lies exactly on a node: between two, it would in effect move to the outer one.
"""

import itertools
import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, checked, floats
from .black_scholes import BlackScholes
from .pricing import price

AMERICAN_STEPS, BARRIER_STEPS = 150, 400
_MOST_STEPS = 1200
_BLOCK = 64
_PLAIN_TREES, _trees_rolled = 300, itertools.count()
# Nodes are spaced by volatility: at zero, a row of them could not reach a shocked rate.
LEAST_VOLATILITY = 0.001
_FARTHEST = 300  # in logarithms: a wild volatility would overflow the outermost nodes


@dataclass(frozen=True)
class Contract:
    """An option on one unit of a currency, with the rates and volatility that price it."""

    strike: float
    years: float
    local_rate: float
    foreign_rate: float
    volatility: float
    put: bool = False
    american: bool = False
    barrier: float | None = None
    barrier_is_above: bool = False

    @property
    def needs_tree(self) -> bool:
        return self.american or self.barrier is not None

    def payoff(self, spot: Floats) -> Floats:
        return np.maximum(self.strike - spot if self.put else spot - self.strike, 0.0)

    def survives(self, spot: Floats) -> Floats:
        """Return 1 short of the barrier, and 0 on it and beyond."""
        if self.barrier is None:
            return np.ones_like(spot)
        return floats(spot < self.barrier if self.barrier_is_above else spot > self.barrier)

    def european(self, spot: Floats) -> Floats:
        terms = (self.strike, self.years, self.local_rate, self.foreign_rate, self.put)
        return price(BlackScholes(self.volatility), spot, *terms)


def tree_price(contract: Contract, spot: ArrayLike) -> Floats:
    """Return the price at each spot, in the strike's currency. The barrier is watched always."""
    spot = checked("spot", spot, above=0)
    alive = contract.survives(spot)
    floor = contract.payoff(spot) * contract.american
    return alive * np.maximum(_smooth(contract, np.where(alive, spot, _anchor(contract))), floor)


def tree_slopes(contract: Contract, spot: float) -> tuple[float, float]:
    """Return delta and gamma, by central differences one node wide, or 5% if that is less."""
    if not contract.survives(np.array(spot)):
        return 0.0, 0.0
    step = spot * min(_branches(contract)[0], 0.05)
    low, middle, high = _smooth(contract, spot + step * np.array([-1.0, 0.0, 1.0])).tolist()
    return (high - low) / (2 * step), (high - 2 * middle + low) / step**2


def tree_vega(contract: Contract, spot: float) -> float:
    """Return the derivative by volatility, from a move of 5% of it each way."""
    volatility = max(contract.volatility, LEAST_VOLATILITY)
    low, high = (
        float(tree_price(replace(contract, volatility=volatility * factor), spot))
        for factor in (0.95, 1.05)
    )
    return (high - low) / (0.1 * volatility)


def _smooth(contract: Contract, spot: Floats) -> Floats:
    """Return the live option's price, continued smoothly just past a barrier."""
    if contract.years == 0:
        return contract.payoff(spot)
    if contract.barrier is not None:
        return _on_nodes(contract, spot)
    # The tree gives only the worth of early exercise, so most of its error cancels.
    premium = _on_nodes(contract, spot) - _on_nodes(replace(contract, american=False), spot)
    return contract.european(spot) + np.maximum(premium, 0.0)


def _on_nodes(contract: Contract, spot: Floats) -> Floats:
    """Pass a cubic through the four live nodes around each spot."""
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
    """The twin of `lattice_kernel.roll_back`, equal to it to the last bit."""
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
