"""The two simulated models: the largest groups one by one, and the rest pooled."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...models.arrays import Floats
from ...models.credit.creditmetrics import migration_losses
from ...models.credit.distribution import SimulatedLosses
from ...models.credit.pooling import (
    pooled_default_contributions,
    pooled_default_losses,
)
from ...models.credit.scenarios import Scenarios, draw_scenarios
from ...models.credit.simulation import default_contributions, default_losses
from ...settings import sections
from ...settings.messages import Message
from ..engine.checks import warn
from ..engine.nodes import shared
from ..state.credit.portfolio import CreditPortfolio
from .revaluation import Revaluation

_DOUBLINGS = 3


@dataclass(frozen=True, eq=False)
class DefaultMode:
    portfolio: CreditPortfolio
    scenarios: Scenarios
    distribution: SimulatedLosses
    """Its losses are in the order of the scenarios."""

    def es_contributions(self, confidence: float) -> Floats:
        """Return each group's mean loss in the worst 1 − c, by playing those scenarios again."""
        weights = self.distribution.tail_weights(confidence)
        tail = replace(self.scenarios, weights=weights)[np.flatnonzero(weights)]
        groups = self.portfolio.groups
        contributions = np.zeros(len(groups.pd))
        for chosen, contributions_of in (
            (self.portfolio.individual, default_contributions),
            (self.portfolio.pooled, pooled_default_contributions),
        ):
            np.add.at(contributions, chosen.rows, contributions_of(groups.part(chosen), tail))
        return contributions


@shared(version=2)
def default_mode(portfolio: CreditPortfolio, credit: sections.Credit) -> DefaultMode:
    large, (pool, _) = portfolio.groups.part(portfolio.individual), portfolio.pool

    def losses(years: Scenarios) -> Floats:
        return default_losses(large, years) + pooled_default_losses(pool, years)

    return DefaultMode(portfolio, *_simulate(portfolio, credit, "default_mode", losses))


def creditmetrics(
    portfolio: CreditPortfolio, revalued: Revaluation, credit: sections.Credit
) -> SimulatedLosses:
    def losses(years: Scenarios) -> Floats:
        return migration_losses(revalued.large, years) + revalued.pool.losses(years)

    return _simulate(portfolio, credit, "creditmetrics", losses)[1]


def _simulate(
    portfolio: CreditPortfolio,
    credit: sections.Credit,
    model: str,
    losses_in: Callable[[Scenarios], Floats],
) -> tuple[Scenarios, SimulatedLosses]:
    """Simulate, and double the scenarios while a VaR is less precise than the settings ask."""
    sectors = portfolio.groups.factor_correlations
    scenarios = draw_scenarios(credit.scenarios, sectors, (credit.seed, 0))
    losses = losses_in(scenarios)
    doublings = 0
    while True:
        distribution = SimulatedLosses.weighted(losses, scenarios.weights)
        imprecise = [
            level
            for level in credit.confidence
            if _relative_error(distribution, level) > credit.target_error
        ]
        if not imprecise or doublings == _DOUBLINGS:
            break
        doublings += 1
        more = draw_scenarios(len(scenarios), sectors, (credit.seed, doublings))
        scenarios, losses = scenarios + more, np.append(losses, losses_in(more))
    for level in imprecise:
        said = Message("credit_simulation_error", draws=len(scenarios), model=model, level=level)
        warn("simulation_error", said)
    return scenarios, distribution


def _relative_error(distribution: SimulatedLosses, confidence: float) -> float:
    """A VaR of zero has no relative error, so ES gives the scale there."""
    scale = abs(distribution.var(confidence)) or distribution.es(confidence)
    return distribution.standard_error(confidence) / scale if scale else 0.0
