"""European knock-out options by their closed form (Merton 1973; Reiner and Rubinstein 1991).

    call = S·e^(−r*T)·P*(alive, exercised) − K·e^(−rT)·P(alive, exercised)

A put is its opposite. Let the log rate move by a normal amount of mean m and deviation s, with a
barrier h above it. By the reflection principle, it stays alive and ends below x ≤ h with chance

    N((x − m)/s) − e^(2mh/s²)·N((x − 2h − m)/s)

A barrier below is the mirror image of this.
"""

import math

import numpy as np
from scipy.special import erfcx, ndtr

from ..arrays import Floats
from .contract import Contract

# Under this deviation the rate follows its forward, as far as floating point can tell.
_LEAST_SD = 1e-7


def knock_out_price(contract: Contract, spot: Floats) -> Floats:
    """Return the price at each spot, with no early exercise. The barrier is watched always."""
    alive = contract.survives(spot)
    if _sd(contract) < _LEAST_SD:
        forward = spot * math.exp(_carry(contract))
        return (
            alive * contract.survives(forward) * _discounts(contract)[1] * contract.payoff(forward)
        )
    # A dead spot is priced at the barrier itself, where the formula still holds.
    spot = np.where(alive, spot, contract.barrier or 0.0)
    (foreign,), (local,) = _legs(contract, spot, slopes=False)
    return alive * np.maximum(foreign - local, 0.0)


def knock_out_greeks(contract: Contract, spot: float) -> tuple[float, float, float]:
    """Return the exact delta, gamma and vega. On the barrier and beyond it, all are zero."""
    at = np.array(spot)
    if not contract.survives(at):
        return 0.0, 0.0, 0.0
    if _sd(contract) < _LEAST_SD:
        slope = (-1 if contract.put else 1) * _discounts(contract)[0]
        return (slope if knock_out_price(contract, at) > 0 else 0.0), 0.0, 0.0
    foreign, local = _legs(contract, at, slopes=True)
    _, first, second, by_sd = foreign - local
    # The foreign leg also grows with spot itself.
    first, second = first + foreign[0], second + foreign[0] + 2 * foreign[1]
    vega = by_sd * math.sqrt(contract.years)
    return float(first / spot), float((second - first) / spot**2), float(vega)


def _legs(contract: Contract, spot: Floats, slopes: bool) -> tuple[Floats, Floats]:
    """Return the worth of the currency and of the strike, in the rows of `_alive_below`."""
    side, sd = (1 if contract.barrier_is_above else -1), _sd(contract)
    barrier = side * np.log((contract.barrier or 0.0) / spot)
    strike = np.minimum(side * np.log(max(contract.strike, 1e-200) / spot), barrier)

    def chance(measure: int) -> Floats:
        mean = side * (_carry(contract) + measure * sd**2 / 2)
        terms = barrier, mean, sd, (side, side * measure * sd) if slopes else None
        short_of_strike = _alive_below(strike, *terms)
        if contract.put == contract.barrier_is_above:
            return short_of_strike
        return _alive_below(barrier, *terms) - short_of_strike

    sign, (foreign, local) = (-1 if contract.put else 1), _discounts(contract)
    return sign * spot * foreign * chance(1), sign * contract.strike * local * chance(-1)


def _alive_below(
    level: Floats, barrier: Floats, mean: float, sd: float, slopes: tuple[int, float] | None
) -> Floats:
    """Return a row with the chance of ending below `level` without having touched `barrier`.

    With `slopes`, three more rows hold its first and second derivatives by ln S, and that by `sd`.
    `slopes` are the derivatives of the starting point by ln S, and of `mean` by `sd`.
    """
    direct, mirrored = (level - mean) / sd, (level - 2 * barrier - mean) / sd
    tilt = 2 * mean / sd**2
    # At a low volatility e^(tilt·barrier) overflows while N(mirrored) vanishes. Their exponents
    # are added by hand, which leaves `decay`, and erfcx gives the rest of N.
    decay = np.exp(-(direct**2) / 2 - 2 * barrier * (barrier - level) / sd**2)
    if mean > 0:
        image = decay * erfcx(-mirrored / math.sqrt(2)) / 2
    else:
        image = np.exp(tilt * barrier) * ndtr(mirrored)
    chance = ndtr(direct) - image
    if slopes is None:
        return np.array([chance])

    side, mean_by_sd = slopes
    scale = sd * math.sqrt(2 * math.pi)
    density, image_density = np.exp(-(direct**2) / 2) / scale, decay / scale
    image_slope = image_density - tilt * image
    first = -density - image_slope
    second = (
        tilt * (image_slope + image_density) + (mirrored * image_density - direct * density) / sd
    )
    by_sd = (
        image_density * (mean_by_sd + mirrored)
        - density * (mean_by_sd + direct)
        - 2 * barrier * image * (mean_by_sd / sd**2 - tilt / sd)
    )
    return np.array([chance, side * first, second, by_sd])


def _sd(contract: Contract) -> float:
    return contract.volatility * math.sqrt(contract.years)


def _carry(contract: Contract) -> float:
    return (contract.local_rate - contract.foreign_rate) * contract.years


def _discounts(contract: Contract) -> tuple[float, float]:
    """Return the foreign and the local discount factor."""
    years = contract.years
    return math.exp(-contract.foreign_rate * years), math.exp(-contract.local_rate * years)
