"""A simulated loss's VaR once trades are added to it, and its slope by each trade."""

import numpy as np

from ..arrays import Floats
from ..credit.distribution import LossDistribution
from ..crisis.allocation import mean_at_var

_SAMPLED = 32  # one year in so many shows where the tail starts
_AIMED, _NEEDED = 2.5, 1.5  # as multiples of 1 − c; the slope reads 1.25


def hedged_var(
    loss: LossDistribution, per_unit: Floats, trades: Floats, confidence: float
) -> tuple[float, Floats]:
    """`per_unit` is what a unit of each trade loses, a row a year.

    A search asks many times, so only the tail is sorted. `plain_hedged_var` is the plain version.
    """
    losses, chances = loss.losses + np.einsum("sk,k->s", per_unit, trades), loss.probabilities
    tail, sampled = 1 - confidence, chances[::_SAMPLED]
    if _AIMED * tail < 1:
        sample = LossDistribution(losses[::_SAMPLED], sampled / sampled.sum())
        years = np.flatnonzero(losses >= sample.var(1 - _AIMED * tail))
        if (held := chances[years].sum()) >= _NEEDED * tail:
            worst = LossDistribution(losses[years], chances[years] / held)
            return _measured(worst, per_unit[years], 1 - tail / held)
    return plain_hedged_var(loss, per_unit, trades, confidence)


def plain_hedged_var(
    loss: LossDistribution, per_unit: Floats, trades: Floats, confidence: float
) -> tuple[float, Floats]:
    losses = loss.losses + np.einsum("sk,k->s", per_unit, trades)
    return _measured(LossDistribution(losses, loss.probabilities), per_unit, confidence)


def _measured(total: LossDistribution, per_unit: Floats, confidence: float) -> tuple[float, Floats]:
    return float(total.var(confidence)), mean_at_var(total, per_unit, confidence)
