"""The two simulated models: the largest groups one by one, and the rest pooled."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...models.arrays import Floats, Integers
from ...models.credit.creditmetrics import migration_losses
from ...models.credit.distribution import SimulatedLosses
from ...models.credit.pooling import (
    largest_and_rest,
    pooled_default_contributions,
    pooled_default_losses,
    pooled_migration_losses,
)
from ...models.credit.scenarios import Scenarios, draw_scenarios
from ...models.credit.simulation import default_contributions, default_losses
from ..context import RunContext, once_a_run
from .portfolio import credit_portfolio
from .revaluation import migrating_portfolio

_DOUBLINGS = 3


@dataclass(frozen=True, eq=False)
class Simulation:
    scenarios: Scenarios
    distribution: SimulatedLosses
    """Its losses are in the order of the scenarios."""


@once_a_run
def individual_and_pooled(run: RunContext) -> tuple[Integers, Integers]:
    """Return the positions of the groups that are simulated one by one, and of the others."""
    return largest_and_rest(credit_portfolio(run).groups, run.settings.credit.individual_borrowers)


@once_a_run
def default_mode(run: RunContext) -> Simulation:
    large, pool = map(credit_portfolio(run).groups.part, individual_and_pooled(run))
    return _simulate(
        run,
        "default_mode",
        lambda years: default_losses(large, years) + pooled_default_losses(pool, years),
    )


@once_a_run
def creditmetrics(run: RunContext) -> Simulation:
    large, pool = map(migrating_portfolio(run).part, individual_and_pooled(run))
    return _simulate(
        run,
        "creditmetrics",
        lambda years: migration_losses(large, years) + pooled_migration_losses(pool, years),
    )


def es_contributions(run: RunContext, confidence: float) -> Floats:
    """Return each group's mean loss in the worst 1 − c, by playing those scenarios again."""
    simulation, groups = default_mode(run), credit_portfolio(run).groups
    weights = simulation.distribution.tail_weights(confidence)
    tail = replace(simulation.scenarios, weights=weights)[np.flatnonzero(weights)]
    individual, pooled = individual_and_pooled(run)
    contributions = np.zeros(len(groups.pd))
    contributions[individual] = default_contributions(groups.part(individual), tail)
    contributions[pooled] = pooled_default_contributions(groups.part(pooled), tail)
    return contributions


def _simulate(run: RunContext, model: str, losses_in: Callable[[Scenarios], Floats]) -> Simulation:
    """Simulate, and double the scenarios while a VaR is less precise than the settings ask."""
    credit, sectors = run.settings.credit, credit_portfolio(run).groups.factor_correlations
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
        run.warn(
            "simulation_error",
            f"after {len(scenarios):,} scenarios, the standard error of {model}'s VaR at {level:g} "
            "is above credit.target_error. With few large borrowers VaR jumps between outcomes: "
            "read ES, or raise credit.scenarios",
        )
    return Simulation(scenarios, distribution)


def _relative_error(distribution: SimulatedLosses, confidence: float) -> float:
    """A VaR of zero has no relative error, so ES gives the scale there."""
    scale = abs(distribution.var(confidence)) or distribution.es(confidence)
    return distribution.standard_error(confidence) / scale if scale else 0.0
