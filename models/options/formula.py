"""The one pricing formula that all three models share.

    call = S·e^(−r*T)·P*(exercise) − K·e^(−rT)·P(exercise)

P is the risk-neutral measure in local money, and P* the one in foreign money. A model supplies:

- `_jump_drift()`: λ·E[e^Y − 1], taken out of the drift so that the mean rate is the forward;
- `_tail(level, diffusion_sd, years)`: the chance that diffusion plus jumps ends above `level`;
- `_in_foreign_measure()`: its jumps as they are under P*.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, checked, floats
from .black_scholes import BlackScholes
from .kou import Kou
from .merton import Merton

Model = BlackScholes | Merton | Kou

# Stands in for zero at expiry or with no volatility, so that the limits need no special case.
_LEAST_SD = 1e-15
# Gamma is the slope of the exact delta across this change in the logarithm of spot.
_GAMMA_STEP = 1e-5


class Valuation(NamedTuple):
    price: Floats
    """Local currency per unit of foreign notional."""
    delta: Floats
    """The derivative of the price by spot."""
    exercise_probability: Floats
    """Risk-neutral, in local money."""


class Greeks(NamedTuple):
    price: Floats
    delta: Floats
    exercise_probability: Floats
    gamma: Floats
    """The derivative of delta by spot; zero at expiry."""
    vega: Floats
    """The derivative of the price by the diffusion's volatility."""


def value(
    model: Model,
    spot: ArrayLike,
    strike: ArrayLike,
    years: ArrayLike,
    local_rate: ArrayLike,
    foreign_rate: ArrayLike,
    put: ArrayLike = False,
) -> Valuation:
    """Return the exact price, delta and chance of exercise. The arguments are `price`'s."""
    spot, strike, years, local_rate, foreign_rate = checked_terms(
        spot, strike, years, local_rate, foreign_rate
    )
    level, sd = _level_and_sd(model, strike / spot, years, local_rate - foreign_rate)
    local_chance = model._tail(level + sd**2 / 2, sd, years)
    foreign_chance = model._in_foreign_measure()._tail(level - sd**2 / 2, sd, years)

    # A put is exercised when the call is not, and pays the opposite: subtract one from each.
    is_put = np.asarray(put, dtype=bool)
    delta = np.exp(-foreign_rate * years) * (np.clip(foreign_chance, 0, 1) - is_put)
    exercised = np.clip(local_chance, 0, 1) - is_put
    paid = strike * np.exp(-local_rate * years) * exercised
    return Valuation(np.maximum(spot * delta - paid, 0.0), delta, np.abs(exercised))


def greeks(
    model: Model,
    spot: ArrayLike,
    strike: ArrayLike,
    years: ArrayLike,
    local_rate: ArrayLike,
    foreign_rate: ArrayLike,
    put: ArrayLike = False,
) -> Greeks:
    """Add gamma and vega to `value`. With or without jumps, vega = σ·T·S²·Γ."""
    valuation = value(model, spot, strike, years, local_rate, foreign_rate, put)
    spot, years, foreign_rate = floats(spot), floats(years), floats(foreign_rate)
    carry = floats(local_rate) - foreign_rate
    level, sd = _level_and_sd(model, floats(strike) / spot, years, carry)
    below, above = (
        model._in_foreign_measure()._tail(level - sd**2 / 2 + step, sd, years)
        for step in (-_GAMMA_STEP, _GAMMA_STEP)
    )
    density = np.maximum(below - above, 0.0) / (2 * _GAMMA_STEP) * (years > 0)
    gamma = np.exp(-foreign_rate * years) * density / spot + np.zeros_like(valuation.price)
    return Greeks(*valuation, gamma, floats(model.volatility) * years * spot**2 * gamma)


def checked_terms(
    spot: ArrayLike,
    strike: ArrayLike,
    years: ArrayLike,
    local_rate: ArrayLike,
    foreign_rate: ArrayLike,
) -> tuple[Floats, ...]:
    return (
        checked("spot", spot, above=0),
        checked("strike", strike, at_least=0),
        checked("years", years, at_least=0),
        checked("local_rate", local_rate),
        checked("foreign_rate", foreign_rate),
    )


def _level_and_sd(
    model: Model, moneyness: Floats, years: Floats, carry: Floats
) -> tuple[Floats, Floats]:
    """Return how far the log rate must move to reach the strike, and the diffusion's spread."""
    sd = np.maximum(floats(model.volatility) * np.sqrt(years), _LEAST_SD)
    drift = (carry - model._jump_drift()) * years
    return np.log(np.maximum(moneyness, 1e-300)) - drift, sd
