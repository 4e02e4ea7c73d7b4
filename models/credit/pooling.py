"""Small borrowers in a simulation, a class at a time.

Given the factors, borrowers are independent, so the loss of many small ones is nearly normal. A
pool loses its exact conditional mean, plus its exact conditional deviation times a normal shock.
"""

import numpy as np

from ..arrays import Floats, Integers
from .creditmetrics import MigratingPortfolio
from .portfolio import Portfolio, alike, conditional_pd
from .scenarios import Scenarios


def largest_and_rest(exposure: Floats, count: int) -> tuple[Integers, Integers]:
    order = np.argsort(-exposure, kind="stable")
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
    """Return the same with many states: borrower i has mean Σₖ pₖ·Lᵢₖ and square Σₖ pₖ·Lᵢₖ²."""
    correlation, sector = pool.portfolio.correlation, pool.portfolio.sector
    mean, variance = np.zeros((2, len(scenarios)))
    for members in alike(pool.state, correlation, sector):
        first, losses = members[0], pool.losses[members]
        factor = scenarios.factors[:, sector[first], None]
        worse = conditional_pd(pool.worse[pool.state[first]], correlation[first], factor)
        chances = -np.diff(worse, prepend=1)
        # einsum, not @: a threaded BLAS may add in another order on another machine.
        products = np.einsum("ij,ik->jk", losses, losses)
        mean += np.einsum("sk,k->s", chances, losses.sum(axis=0))
        variance += np.einsum("sk,k->s", chances, products.diagonal())
        variance -= np.einsum("sk,sk->s", np.einsum("sj,jk->sk", chances, products), chances)
    return mean + scenarios.pool_shocks * np.sqrt(np.maximum(variance, 0))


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
