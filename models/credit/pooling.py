"""Small borrowers in a simulation, a class at a time.

Given the factors, borrowers are independent, so the loss of many small ones is nearly normal. A
pool loses its exact conditional mean, plus its exact conditional deviation times a normal shock.
"""

import numpy as np

from ..arrays import Floats, Integers
from .creditmetrics import MigratingPortfolio
from .portfolio import Portfolio, alike, conditional_pd
from .scenarios import Scenarios

_MOST_SKEW, _MOST_STEP = 0.001, 0.005
_FEWEST_DRAWN, _SOME_DEFAULTS = 500, 3
_BAD_YEAR = -2.33  # one in a hundred
_FACTORS = np.linspace(-9, 9, 7201)


def largest_and_rest(book: Portfolio, most: int) -> tuple[Integers, Integers]:
    """Split off the borrowers to draw one by one: at `most` so many, and fewer if they suffice.

    A normal lacks the pool's skew, which moves a tail quantile by about Σ pool p·F³/Σ p(1 − p)·F²
    (Cornish and Fisher), p being the PD in a bad year. That is held under 0.1% of the year's loss.
    A normal also smooths over the steps of single defaults, so none may be over 0.5% of it.
    """
    order = np.argsort(-book.exposure, kind="stable")
    exposure, pd = book.exposure[order], conditional_pd(book.pd, book.correlation, _BAD_YEAR)[order]
    # Giants that seldom default neither add to such a year's loss nor blur the pool's.
    capped = np.minimum(exposure, exposure[np.cumsum(pd) >= _SOME_DEFAULTS].max(initial=0))
    bad_loss, luck = np.sum(pd * capped), np.sum(pd * (1 - pd) * capped**2)
    skew_from = np.cumsum((pd * exposure**3)[::-1])[::-1]
    matters = (skew_from > _MOST_SKEW * bad_loss * luck) | (exposure > _MOST_STEP * bad_loss)
    count = min(max(np.count_nonzero(matters), _FEWEST_DRAWN), most)
    return order[:count], order[count:]


def pooled_default_losses(pool: Portfolio, scenarios: Scenarios) -> Floats:
    """Return Σ F·p + shock·√(Σ F²·p(1 − p)) for each scenario, p being the PD in it."""
    mean, variance = _default_moments(pool, scenarios)
    return mean + scenarios.pool_shocks * np.sqrt(variance)


def pooled_default_contributions(pool: Portfolio, scenarios: Scenarios) -> Floats:
    """Return Σ weight × loss by borrower: each has its own mean, and its share of the variance."""
    _, variance = _default_moments(pool, scenarios)
    shock_per_variance = np.divide(
        scenarios.pool_shocks, np.sqrt(variance), out=np.zeros(len(scenarios)), where=variance > 0
    )
    contributions = np.zeros(len(pool.pd))
    for members in pool.classes:
        pd, exposure = _class_pd(pool, members[0], scenarios), pool.exposure[members]
        expected = np.sum(scenarios.weights * pd)
        luck = np.sum(scenarios.weights * pd * (1 - pd) * shock_per_variance)
        contributions[members] = exposure * expected + exposure**2 * luck
    return contributions


def pooled_migration_losses(pool: MigratingPortfolio, scenarios: Scenarios) -> Floats:
    """Return the same with many states. A sector's moments are read from a grid of its factor."""
    sectors = pool.portfolio.sector
    mean, variance = np.zeros((2, len(scenarios)))
    for members in alike(sectors):
        factor = scenarios.factors[:, sectors[members[0]]]
        means, variances = migration_moments(pool.part(members), _FACTORS)
        mean += np.interp(factor, _FACTORS, means)
        variance += np.interp(factor, _FACTORS, variances)
    return mean + scenarios.pool_shocks * np.sqrt(np.maximum(variance, 0))


def migration_moments(pool: MigratingPortfolio, factor: Floats) -> tuple[Floats, Floats]:
    """Return the loss's mean and variance: borrower i has mean Σₖ pₖ·Lᵢₖ and square Σₖ pₖ·Lᵢₖ²."""
    correlation = pool.portfolio.correlation
    mean, variance = np.zeros((2, len(factor)))
    for members in alike(pool.state, correlation):
        first, losses = members[0], pool.losses[members]
        worse = conditional_pd(pool.worse[pool.state[first]], correlation[first], factor[:, None])
        chances = -np.diff(worse, prepend=1)
        # einsum, not @: a threaded BLAS may add in another order on another machine.
        products = np.einsum("ij,ik->jk", losses, losses)
        mean += np.einsum("sk,k->s", chances, losses.sum(axis=0))
        variance += np.einsum("sk,k->s", chances, products.diagonal())
        variance -= np.einsum("sk,sk->s", np.einsum("sj,jk->sk", chances, products), chances)
    return mean, variance


def _default_moments(pool: Portfolio, scenarios: Scenarios) -> tuple[Floats, Floats]:
    mean, variance = np.zeros((2, len(scenarios)))
    for members in pool.classes:
        pd, exposure = _class_pd(pool, members[0], scenarios), pool.exposure[members]
        mean += exposure.sum() * pd
        variance += np.sum(exposure**2) * pd * (1 - pd)
    return mean, variance


def _class_pd(pool: Portfolio, member: int, scenarios: Scenarios) -> Floats:
    factor = scenarios.factors[:, pool.sector[member]]
    return conditional_pd(pool.pd[member], pool.correlation[member], factor)
