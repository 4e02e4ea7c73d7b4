"""Small borrowers in a simulation, a class at a time.

Given the factors, borrowers are independent, so the loss of many small ones is nearly normal. A
pool loses its exact conditional mean, plus its exact conditional deviation times a normal shock.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..arrays import Floats, Integers, floats
from .creditmetrics import MigratingPortfolio
from .portfolio import Portfolio, Selection, alike, conditional_pd
from .scenarios import Scenarios

_MOST_SKEW, _MOST_STEP = 0.001, 0.005
_FEWEST_DRAWN, _SOME_DEFAULTS = 500, 3
_MOST_ADDED_ROWS = 100_000  # by taking rows of many borrowers apart
_BAD_YEAR = -2.33  # one in a hundred
_FACTORS = np.linspace(-9, 9, 7201)


def largest_and_rest(book: Portfolio, most: int) -> tuple[Selection, Selection]:
    """Split off the borrowers to draw one by one: at `most` so many, and fewer if they suffice.

    A normal lacks the pool's skew, which moves a tail quantile by about Σ pool p·F³/Σ p(1 − p)·F²
    (Cornish and Fisher), p being the PD in a bad year. That is held under 0.1% of the year's loss.
    A normal also smooths over the steps of single defaults, so none may be over 0.5% of it.
    """
    each = book.exposure / book.count
    order = np.argsort(-each, kind="stable")
    exposure, count = each[order], book.counts[order]
    pd = conditional_pd(book.pd, book.correlation, _BAD_YEAR)[order]
    defaults = count * pd
    # Giants that seldom default neither add to such a year's loss nor blur the pool's.
    capped = np.minimum(exposure, exposure[np.cumsum(defaults) >= _SOME_DEFAULTS].max(initial=0))
    bad_loss, luck = np.sum(defaults * capped), np.sum(defaults * (1 - pd) * capped**2)
    skew = pd * exposure**3
    excess = np.cumsum((count * skew)[::-1])[::-1] - _MOST_SKEW * bad_loss * luck
    # How many of a row's borrowers must go before the skew of all that follow is small enough.
    too_skewed = np.divide(excess, skew, out=1.0 * count * (excess > 0), where=skew > 0)
    matter = np.where(exposure > _MOST_STEP * bad_loss, count, np.ceil(too_skewed).clip(0, count))
    total = min(max(int(matter.sum()), _FEWEST_DRAWN), most, len(order) + _MOST_ADDED_ROWS)
    drawn = np.clip(total - (np.cumsum(count) - count), 0, count)
    largest, is_left = np.repeat(order, drawn), drawn < count
    return (
        Selection(largest, np.ones_like(largest)),
        Selection(order[is_left], (count - drawn)[is_left]),
    )


def pooled_default_losses(pool: Portfolio, scenarios: Scenarios) -> Floats:
    """Return Σ F·p + shock·√(Σ F²·p(1 − p)) for each scenario, p being the PD in it."""
    mean, variance = _default_moments(pool.banded(), scenarios)
    return mean + scenarios.pool_shocks * np.sqrt(variance)


def pooled_default_contributions(pool: Portfolio, scenarios: Scenarios) -> Floats:
    """Return Σ weight × loss by borrower: each has its own mean, and its share of the variance."""
    pool = pool.banded()
    _, variance = _default_moments(pool, scenarios)
    shock_per_variance = np.divide(
        scenarios.pool_shocks, np.sqrt(variance), out=np.zeros(len(scenarios)), where=variance > 0
    )
    contributions = np.zeros(len(pool.pd))
    for members in pool.classes:
        pd, exposure = _class_pd(pool, members[0], scenarios), pool.exposure[members]
        expected = np.sum(scenarios.weights * pd)
        luck = np.sum(scenarios.weights * pd * (1 - pd) * shock_per_variance)
        contributions[members] = exposure * expected + pool.squares[members] * luck
    return contributions


@dataclass(frozen=True, eq=False)
class MigratingPool:
    """Small borrowers' losses by state, added up over those that move alike."""

    classes: MigratingPortfolio
    """A row a class. Only its `losses` are totals: the rest is one member's."""
    products: Floats
    """By class, Σ Lᵢⱼ·Lᵢₖ over its borrowers i."""

    @classmethod
    def of(cls, pool: MigratingPortfolio) -> Self:
        each = pool.losses / pool.portfolio.counts[:, None]
        # einsum, not @: a threaded BLAS may add in another order on another machine.
        return cls._added(pool, lambda at: np.einsum("ij,ik->jk", pool.losses[at], each[at]))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        products = np.concatenate([part.products for part in parts])
        classes = MigratingPortfolio.joined([it.classes for it in parts], np.arange(len(products)))
        return cls._added(classes, lambda at: products[at].sum(axis=0))

    @classmethod
    def _added(cls, pool: MigratingPortfolio, products: Callable[[Integers], Floats]) -> Self:
        own, states = pool.portfolio, pool.losses.shape[1]
        classes = alike(own.pd, pool.state, own.correlation, own.sector)
        typical = pool.part(own.whole(np.array([members[0] for members in classes], np.int64)))
        totals = floats([pool.losses[members].sum(axis=0) for members in classes])
        return cls(
            replace(typical, losses=totals.reshape(-1, states)),
            floats([*map(products, classes)]).reshape(-1, states, states),
        )

    def losses(self, scenarios: Scenarios) -> Floats:
        """As `pooled_default_losses`. A sector's moments are read from a grid of its factor."""
        sectors = self.classes.portfolio.sector
        mean, variance = np.zeros((2, len(scenarios)))
        for rows in alike(sectors):
            factor = scenarios.factors[:, sectors[rows[0]]]
            means, variances = self.moments(rows, _FACTORS)
            mean += np.interp(factor, _FACTORS, means)
            variance += np.interp(factor, _FACTORS, variances)
        return mean + scenarios.pool_shocks * np.sqrt(np.maximum(variance, 0))

    def moments(self, rows: Integers, factor: Floats) -> tuple[Floats, Floats]:
        """Return these classes' mean and variance: i has mean Σₖ pₖ·Lᵢₖ and square Σₖ pₖ·Lᵢₖ²."""
        pool, (mean, variance) = self.classes, np.zeros((2, len(factor)))
        for row in rows:
            correlation, products = pool.portfolio.correlation[row], self.products[row]
            worse = conditional_pd(pool.worse(np.array([row])), correlation, factor[:, None])
            chances = -np.diff(worse, prepend=1)
            mean += np.einsum("sk,k->s", chances, pool.losses[row])
            variance += np.einsum("sk,k->s", chances, products.diagonal())
            variance -= np.einsum("sk,sk->s", np.einsum("sj,jk->sk", chances, products), chances)
        return mean, variance


def _default_moments(pool: Portfolio, scenarios: Scenarios) -> tuple[Floats, Floats]:
    mean, variance = np.zeros((2, len(scenarios)))
    for members in pool.classes:
        pd, exposure = _class_pd(pool, members[0], scenarios), pool.exposure[members]
        mean += exposure.sum() * pd
        variance += pool.squares[members].sum() * pd * (1 - pd)
    return mean, variance


def _class_pd(pool: Portfolio, member: int, scenarios: Scenarios) -> Floats:
    factor = scenarios.factors[:, pool.sector[member]]
    return conditional_pd(pool.pd[member], pool.correlation[member], factor)
