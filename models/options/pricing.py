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


class Valuation(NamedTuple):
    price: Floats
    """Local currency per unit of foreign notional."""
    delta: Floats
    """The derivative of the price by spot."""


def price(
    model: Model,
    spot: ArrayLike,
    strike: ArrayLike,
    years: ArrayLike,
    local_rate: ArrayLike,
    foreign_rate: ArrayLike,
    put: ArrayLike = False,
) -> Floats:
    """Return a European option's price, in local currency per unit of foreign notional.

    `spot` and `strike` are in local currency per foreign unit, and rates are continuously
    compounded. Arguments, and the model's parameters, are scalars or arrays that broadcast.
    """
    return value(model, spot, strike, years, local_rate, foreign_rate, put).price


def value(
    model: Model,
    spot: ArrayLike,
    strike: ArrayLike,
    years: ArrayLike,
    local_rate: ArrayLike,
    foreign_rate: ArrayLike,
    put: ArrayLike = False,
) -> Valuation:
    """Return the price and the delta. The arguments are those of `price`."""
    spot = checked("spot", spot, above=0)
    strike = checked("strike", strike, at_least=0)
    years = checked("years", years, at_least=0)
    local_rate = checked("local_rate", local_rate)
    foreign_rate = checked("foreign_rate", foreign_rate)

    sd = np.maximum(floats(model.volatility) * np.sqrt(years), _LEAST_SD)
    drift = (local_rate - foreign_rate - model._jump_drift()) * years
    level = np.log(np.maximum(strike / spot, 1e-300)) - drift
    local_chance = model._tail(level + sd**2 / 2, sd, years)
    foreign_chance = model._in_foreign_measure()._tail(level - sd**2 / 2, sd, years)

    # A put is exercised when the call is not, and pays the opposite: subtract one from each.
    is_put = np.asarray(put, dtype=bool)
    delta = np.exp(-foreign_rate * years) * (np.clip(foreign_chance, 0, 1) - is_put)
    paid = strike * np.exp(-local_rate * years) * (np.clip(local_chance, 0, 1) - is_put)
    return Valuation(np.maximum(spot * delta - paid, 0.0), delta)
