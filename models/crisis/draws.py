"""The random numbers of the crisis model. Bad years are drawn more often, and weigh less.

A year comes from one of a few laws, with shares aₖ. Each shifts the two normals z behind the local
crisis and the credit factor by μₖ, and draws a day with a chance in proportion to exp(θₖ·r), r
being the currencies' mean return on it. With Lₖ the law's density over the true one, the weight
1/Σ aₖ·Lₖ undoes the bias, and is never above 1/a₀. Where the local crisis's size is drawn, the
laws that favour it also draw it deeper. None of it depends on the bank's positions.
"""

import math
from dataclasses import dataclass, field, fields

import numpy as np
from scipy.special import softmax

from ..arrays import Floats
from ..volatility.covariance import RETURNS_PER_YEAR

# Each law's share; then its shift, in deviations, of the local X, of the credit factor, and of
# the year's ordinary return.
_LAWS = np.array(
    [
        [0.36, 0.0, 0.0, 0.0],
        [0.08, -2.0, 0.0, 0.0],
        [0.16, -2.0, 0.0, 2.0],
        [0.20, 0.0, -3.0, 0.0],
        [0.10, 0.0, 0.0, 2.7],
        [0.10, 0.0, 0.0, -2.7],
    ]
)
_DEEPER = 3.0  # the mean depth of the local crisis, in the laws that favour it
_YEARS_AT_ONCE = 250
_TICKETS = 2**20  # shared among the days by their chances, so that a draw is one look-up


@dataclass(frozen=True, eq=False)
class Draws:
    """The luck of each year. It serves any model with the same `returns`."""

    local: Floats
    """The local country's X. This and the next three are independent."""
    credit: Floats
    contagion: Floats
    own: Floats
    ordinary: Floats
    """ln B."""
    weights: Floats
    """In proportion to the year's probability."""
    depth: Floats = field(default_factory=lambda: np.ones((1, 1)))
    """A standard exponential by country, the local one last: how deep its crisis would be."""

    def __len__(self) -> int:
        return len(self.weights)

    def first(self, count: int) -> "Draws":
        return Draws(*(getattr(self, each.name)[:count] for each in fields(self)))


def draw_years(
    returns: Floats, credit_link: float, count: int, seed: int, deep_crises: bool = False
) -> Draws:
    """`returns` are daily log returns, by day and currency. Any first part is a fair sample."""
    tails, countries, days = map(np.random.default_rng, ((seed, 1), (seed, 2), (seed, 3)))
    shares, crisis, defaults, drift = _LAWS.T
    law = tails.choice(len(shares), count, p=shares)
    means = np.outer(crisis, [1, 0]) + np.outer(
        defaults, [credit_link, math.sqrt(1 - credit_link**2)]
    )
    normals = means[law] + tails.standard_normal((count, 2))
    log_density = np.einsum("sj,kj->sk", normals, means) - (means**2).sum(axis=1) / 2

    ordinary = np.zeros((count, returns.shape[1]))
    if returns.any():
        daily = returns.mean(axis=1)
        tilts = _tilts(daily, drift)
        for number, tilt in enumerate(tilts):
            years = np.flatnonzero(law == number)
            ordinary[years] = _compounded(returns, tilt * daily, len(years), days)
        log_mean = np.logaddexp.reduce(np.outer(tilts, daily), axis=1) - math.log(len(daily))
        log_density += np.outer(ordinary.mean(axis=1), tilts) - RETURNS_PER_YEAR * log_mean
    depth = np.random.default_rng((seed, 4)).standard_exponential((count, returns.shape[1] + 1))
    if deep_crises:
        scales = np.where(crisis, _DEEPER, 1.0)
        depth[:, -1] *= scales[law]
        log_density += np.outer(depth[:, -1], 1 - 1 / scales) - np.log(scales)
    return Draws(
        local=normals[:, 0],
        credit=normals[:, 1],
        contagion=countries.standard_normal(count),
        own=countries.standard_normal(ordinary.shape),
        ordinary=ordinary,
        weights=1 / np.einsum("sk,k->s", np.exp(log_density), shares),
        depth=depth,
    )


def _tilts(daily: Floats, shifts: Floats) -> Floats:
    """Return each θ that moves a year's mean by so many deviations, or as far as a mild one can."""
    yearly_sd = daily.std() * math.sqrt(RETURNS_PER_YEAR)
    if yearly_sd < 1e-9:
        return np.zeros_like(shifts)
    tried = np.linspace(-4, 4, 161) / yearly_sd
    moved = np.einsum("td,d->t", softmax(np.outer(tried, daily), axis=1), daily - daily.mean())
    return np.where(shifts, np.interp(shifts * yearly_sd, RETURNS_PER_YEAR * moved, tried), 0.0)


def _compounded(
    returns: Floats, log_chances: Floats, count: int, random: np.random.Generator
) -> Floats:
    """Add up a year of days, the same days for every currency."""
    tickets = np.arange(len(returns), dtype=np.min_scalar_type(len(returns)))
    if is_tilted := log_chances.any():
        last_ticket = np.rint(np.cumsum(softmax(log_chances)) * _TICKETS).astype(int)
        tickets = np.repeat(tickets, np.diff(last_ticket, prepend=0))
    years, by_currency = np.zeros((count, returns.shape[1])), np.ascontiguousarray(returns.T)
    for start in range(0, count, _YEARS_AT_ONCE):
        block = years[start : start + _YEARS_AT_ONCE]
        days = random.integers(len(tickets), size=(len(block), RETURNS_PER_YEAR))
        if is_tilted:
            days = tickets.take(days, mode="clip").astype(np.intp)
        for column, history in enumerate(by_currency):
            block[:, column] = history.take(days, mode="clip").sum(axis=1)
    return years
