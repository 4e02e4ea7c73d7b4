"""The option that a bank writes when it lends in a currency that the borrower does not earn.

S is the price of the foreign currency in the local one. A foreign loan to a local earner is a
call: it loses the share max(0, 1 − K/S). A local loan to a foreign earner is a put: it loses
max(0, 1 − S/K).
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..options.pricing import Model, value


class LostShare(NamedTuple):
    share: Floats
    """f, today's value of what is lost, as a share of the exposure."""
    hidden_position: Floats
    """Minus the derivative of that value by S: foreign units per unit of exposure."""


def breakeven_rate(assessed_spot: Floats, max_depreciation: Floats, put: bool = False) -> Floats:
    """Return the exchange rate beyond which a borrower can no longer pay.

    K = S(assessment date) × (1 + max_depreciation), or divided by it for a foreign earner.
    It stays put when spot moves: a fall of the peso uses up the borrower's cushion.
    """
    if put:
        return assessed_spot / (1 + max_depreciation)
    return assessed_spot * (1 + max_depreciation)


def lost_share(
    model: Model,
    spot: float,
    strike: Floats,
    years: Floats,
    local_rate: Floats,
    foreign_rate: Floats,
    put: bool = False,
) -> LostShare:
    """Return f = Call/S for a foreign loan, or f = Put/K for a local one."""
    option = value(model, spot, strike, years, local_rate, foreign_rate, put)
    if put:
        return LostShare(option.price / strike, -option.delta / strike)
    return LostShare(option.price / spot, -option.delta)


def fair_spread(share: Floats, years: Floats) -> Floats:
    """Return f/T, the yearly spread that pays for the option. NaN once the loan is due."""
    return np.divide(share, years, out=np.full_like(share, np.nan), where=years > 0)
