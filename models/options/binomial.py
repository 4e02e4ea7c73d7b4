"""The textbook binomial tree (Palacios 2.2): the plain version that `lattice` is held to."""

import numpy as np


def binomial_price(
    spot: float,
    strike: float,
    up: float,
    down: float,
    growth: float,
    steps: int,
    *,
    foreign_growth: float = 1.0,
    put: bool = False,
    american: bool = False,
    barrier: float | None = None,
) -> float:
    """Roll back V = (q·V_up + (1 − q)·V_down)/g, with q = (g/g* − d)/(u − d).

    In one step the rate is multiplied by `up` or `down`, local money by `growth` g, and foreign
    money by `foreign_growth` g*. An American option is worth at least its payoff at every node.
    One with a `barrier` is worth nothing at the nodes on it and beyond it.
    """
    chance = (growth / foreign_growth - down) / (up - down)
    if not 0 <= chance <= 1:
        raise ValueError("the forward must lie between the down move and the up move")
    values = np.zeros(steps + 2)
    for step in range(steps, -1, -1):
        rises = np.arange(step + 1)
        rates = spot * up**rises * down ** (step - rises)
        values = (chance * values[1:] + (1 - chance) * values[:-1]) / growth
        if american or step == steps:
            values = np.maximum(values, strike - rates if put else rates - strike)
        if barrier is not None:
            values[(rates - barrier) * (spot - barrier) <= 0] = 0.0
    return float(values[0])
