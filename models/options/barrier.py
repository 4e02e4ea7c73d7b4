"""European knock-out options by their closed form (Merton 1973; Reiner and Rubinstein 1991).

    call = S·e^(−r*T)·P*(alive, exercised) − K·e^(−rT)·P(alive, exercised)

A put is its opposite. Let the log rate move by a normal amount of mean m and deviation s, with a
barrier h above it. By the reflection principle, it stays alive and ends below x ≤ h with chance

    N((x − m)/s) − e^(2mh/s²)·N((x − 2h − m)/s)

A barrier below is the mirror image of this.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erfcx, ndtr

from ..arrays import Floats, floats
from .contract import Contract
from .contracts import Contracts

Terms = Contract | Contracts

# Under this deviation the rate follows its forward, as far as floating point can tell.
_LEAST_SD = 1e-7


def knock_out_price(terms: Terms, spot: Floats) -> Floats:
    """Return the price at each spot, with no early exercise. The barrier is watched always."""
    (foreign,), (local,) = _legs(terms, spot, slopes=False)
    price = np.maximum(foreign - local, 0.0)
    if (is_certain := _sd(terms) < _LEAST_SD).any():
        price = np.where(is_certain, _at_forward(terms, spot), price)
    return terms.survives(spot) * price


def knock_out_greeks(terms: Terms, spot: ArrayLike) -> Floats:
    """Return rows of exact delta, gamma and vega. On the barrier and beyond it, all are zero."""
    spot = floats(spot)
    foreign, local = _legs(terms, spot, slopes=True)
    _, first, second, by_sd = foreign - local
    # The foreign leg also grows with spot itself.
    first, second = first + foreign[0], second + foreign[0] + 2 * foreign[1]
    greeks = np.array([first / spot, (second - first) / spot**2, by_sd * np.sqrt(terms.years)])
    if (is_certain := _sd(terms) < _LEAST_SD).any():
        delta = _sign(terms) * _discounts(terms)[0] * (_at_forward(terms, spot) > 0)
        greeks = np.where(is_certain, [delta, 0 * delta, 0 * delta], greeks)
    return np.where(terms.survives(spot), greeks, 0.0)


def _at_forward(terms: Terms, spot: Floats) -> Floats:
    forward = spot * np.exp(_carry(terms))
    return terms.survives(forward) * _discounts(terms)[1] * terms.payoff(forward)


def _legs(terms: Terms, spot: Floats, slopes: bool) -> tuple[Floats, Floats]:
    """Return the worth of the currency and of the strike, in the rows of `_alive_below`."""
    side, sd = np.where(terms.barrier_is_above, 1.0, -1.0), np.maximum(_sd(terms), _LEAST_SD)
    # A dead spot is priced as if on the barrier, where the formula still holds.
    barrier = np.maximum(side * np.log(terms.anchor / spot), 0.0)
    strike = np.minimum(side * np.log(np.maximum(terms.strike, 1e-200) / spot), barrier)

    def chance(measure: int) -> Floats:
        mean = side * (_carry(terms) + measure * sd**2 / 2)
        common = barrier, mean, sd, (side, side * measure * sd) if slopes else None
        short_of_strike = _alive_below(strike, *common)
        past_strike = _alive_below(barrier, *common) - short_of_strike
        return np.where(terms.put == terms.barrier_is_above, short_of_strike, past_strike)

    sign, (foreign, local) = _sign(terms), _discounts(terms)
    return sign * spot * foreign * chance(1), sign * terms.strike * local * chance(-1)


def _alive_below(
    level: Floats, barrier: Floats, mean: Floats, sd: Floats, slopes: tuple[Floats, Floats] | None
) -> Floats:
    """Return a row with the chance of ending below `level` without having touched `barrier`.

    With `slopes`, three more rows hold its first and second derivatives by ln S, and that by `sd`.
    `slopes` are the derivatives of the starting point by ln S, and of `mean` by `sd`.
    """
    direct, mirrored = (level - mean) / sd, (level - 2 * barrier - mean) / sd
    tilt = 2 * mean / sd**2
    # At a low volatility e^(tilt·barrier) overflows while N(mirrored) vanishes. Their exponents
    # are added by hand, which leaves `decay`, and erfcx gives the rest of N's smaller tail.
    decay = np.exp(-(direct**2) / 2 - 2 * barrier * (barrier - level) / sd**2)
    tail = decay * erfcx(np.abs(mirrored) / math.sqrt(2)) / 2
    image = np.where(mirrored <= 0, tail, np.exp(np.minimum(tilt * barrier, 0.0)) - tail)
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


def _sign(terms: Terms) -> Floats:
    return np.where(terms.put, -1.0, 1.0)


def _sd(terms: Terms) -> Floats:
    return floats(terms.volatility * np.sqrt(terms.years))


def _carry(terms: Terms) -> Floats:
    return floats((terms.local_rate - terms.foreign_rate) * terms.years)


def _discounts(terms: Terms) -> tuple[Floats, Floats]:
    """Return the foreign and the local discount factor."""
    return np.exp(-terms.foreign_rate * terms.years), np.exp(-terms.local_rate * terms.years)
