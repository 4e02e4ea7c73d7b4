"""What the bank's own position loses against the forwards."""

from collections import defaultdict

import numpy as np

from ..arrays import Floats
from ..market.portfolio import LOCAL, Option, Portfolio

_KNOTS = 500


def linear_losses(amounts: Floats, forward: Floats, growth: Floats) -> Floats:
    """Return −amount × (S′ − forward)/S by year and currency.

    `amounts` are in local money at today's rates, by foreign currency.
    """
    return np.append(amounts, 0.0) * (np.append(forward, 1.0) - growth)


def option_losses(portfolio: Portfolio, forward: Floats, growth: Floats) -> Floats:
    """Return the options' value at the forwards less their value at S′, by year and currency.

    Terms and volatilities stay put, since the book is constant. The options on one pair are worth
    g[other] × h(g[risk]/g[other]), so h is priced on a grid. `Portfolio.gains` is the plain
    version.
    """
    by_pair: dict[tuple[int, ...], list[Option]] = defaultdict(list)
    for option in portfolio.options:
        sides = option.currency, option.counter
        # An option on an indexed unit is local on both sides, and no exchange rate moves it.
        if option.currency != option.counter:
            by_pair[sides[::-1] if option.currency == LOCAL else sides].append(option)

    losses, years = np.zeros_like(growth), np.vstack([growth, np.append(forward, 1.0)])
    for (risk, other), options in by_pair.items():
        book, cross = (
            Portfolio(np.zeros_like(forward), tuple(options)),
            years[:, risk] / years[:, other],
        )
        knots = _knots(cross, options)
        moves = np.zeros((len(knots), len(forward)))
        moves[:, risk] = knots - 1
        worth = years[:, other] * np.interp(
            cross, knots, book.gains(moves) + book.option_values.sum()
        )
        losses[:, risk] += worth[-1] - worth[:-1]
    return losses


def _knots(rates: Floats, options: list[Option]) -> Floats:
    """Put knots where years are dense, across the tails, on each kink, and on the last rate."""
    ordered = np.sort(rates)
    dense = ordered[:: max(len(rates) // _KNOTS, 1)]
    even = np.geomspace(ordered[0], ordered[-1], 2 * _KNOTS)
    kinks = [
        (level / option.spot) ** (-1 if option.currency == LOCAL else 1)
        for option in options
        for level in (option.contract.strike, option.contract.barrier)
        if level
    ]
    return np.unique(np.concatenate([dense, even, kinks, rates[-1:]]))
