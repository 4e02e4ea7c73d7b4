"""What the bank's own position loses against the forwards."""

import numpy as np

from ..arrays import Floats
from ..market.portfolio import Portfolio

_KNOTS = 500


def linear_losses(amounts: Floats, forward: Floats, growth: Floats) -> Floats:
    """Return −amount × (S′ − forward)/S by year and currency.

    `amounts` are in local money at today's rates, by foreign currency.
    """
    return np.append(amounts, 0.0) * (np.append(forward, 1.0) - growth)


def option_losses(portfolio: Portfolio, forward: Floats, growth: Floats) -> Floats:
    """Return the options' value at the forwards less their value at S′, by year and currency.

    Terms and volatilities stay put, since the book is constant. The options on one pair are worth
    g[counter] × h(g[currency]/g[counter]), so h is priced on a grid. `Portfolio.gains` is the plain
    version.
    """
    losses, years = np.zeros_like(growth), np.vstack([growth, np.append(forward, 1.0)])
    for pair in portfolio.options.pairs():
        cross = years[:, pair.currency] / years[:, pair.counter]
        knots = _knots(cross, pair.kinks)
        worth = years[:, pair.counter] * np.interp(cross, knots, pair.worth(knots))
        losses[:, pair.risk_column] += worth[-1] - worth[:-1]
    return losses


def _knots(rates: Floats, kinks: Floats) -> Floats:
    """Put knots where years are dense, across the tails, on each kink, and on the last rate."""
    ordered = np.sort(rates)
    dense = ordered[:: max(len(rates) // _KNOTS, 1)]
    even = np.geomspace(ordered[0], ordered[-1], 2 * _KNOTS)
    kinks = kinks[(ordered[0] < kinks) & (kinks < ordered[-1])]
    return np.unique(np.concatenate([dense, even, kinks, rates[-1:]]))
