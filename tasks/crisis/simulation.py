"""The bank's losses in the simulated years: each risk alone, and all of them together."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...models.arrays import Floats
from ...models.credit.distribution import SimulatedLosses
from ...models.credit.scenarios import scenarios_given
from ...models.crisis.allocation import weighted_mean
from ...models.crisis.defaults import Borrowers
from ...models.crisis.draws import Draws, draw_years
from ...models.crisis.position import linear_losses, option_losses
from ...models.crisis.rates import CrisisModel, credit_factor, rate_growth
from ...warehouse.datasets import BALANCE
from ..analysis import Skipped
from ..context import RunContext, once_a_run
from .exposures import booked_position, borrowers, has_loans, mismatch_terms, unbooked_position
from .parameters import crisis_model


@dataclass(frozen=True, eq=False)
class Loss:
    parts: Floats
    """By year and currency, the local one last. `credit` is not split, and has one column."""
    means: Floats
    """By currency. What is known exactly, such as a linear position's zero, is not simulated."""
    probabilities: Floats

    def __add__(self, other: "Loss") -> "Loss":
        return Loss(self.parts + other.parts, self.means + other.means, self.probabilities)

    @property
    def expected(self) -> float:
        return float(self.means.sum())

    @cached_property
    def distribution(self) -> SimulatedLosses:
        return SimulatedLosses(np.einsum("sk->s", self.parts) + 0.0, self.probabilities)

    def capital(self, confidence: float) -> float:
        return float(self.distribution.var(confidence)) - self.expected


@dataclass(frozen=True, eq=False)
class Years:
    draws: Draws
    growth: Floats
    """S′/S by year and currency."""
    probabilities: Floats
    losses: dict[str, Loss]
    """By risk, in the accounting view. A risk whose input is absent is left out."""


@once_a_run
def simulated_years(run: RunContext) -> Years:
    if not (run.has(BALANCE) or has_loans(run)):
        raise Skipped(f"there is no balance and no performing loan on or before {run.as_of}")
    model, settings = crisis_model(run), run.settings.crisis
    draws = draw_years(model.returns, model.credit_link, settings.scenarios, settings.seed)
    return play(run, model, draws)


@once_a_run
def views(run: RunContext) -> dict[str, dict[str, Loss]]:
    """Return the losses by view and risk. The economic view adds the unbooked position."""
    years, amounts = simulated_years(run), unbooked_position(run)
    economic = {risk: loss for risk, loss in years.losses.items() if risk in ("fx", "joint")}
    if amounts.any():
        parts = linear_losses(amounts, crisis_model(run).forward, years.growth)
        unbooked = Loss(parts, np.zeros(parts.shape[1]), years.probabilities)
        economic = {risk: loss + unbooked for risk, loss in economic.items()}
    return {"accounting": years.losses, "economic": economic}


def play(run: RunContext, model: CrisisModel, draws: Draws) -> Years:
    growth, chances = rate_growth(model, draws), draws.weights / draws.weights.sum()
    position = booked_position(run)
    options = option_losses(position, model.forward, growth)
    linear = linear_losses(position.linear, model.forward, growth)
    fx = Loss(linear + options, weighted_mean(chances, options), chances)
    losses = {"fx": fx} if run.has(BALANCE) else {}
    if not has_loans(run):
        return Years(draws, growth, chances, losses | {"joint": fx})

    lost = mismatch_terms(run).totals(growth)
    losses["mismatch"] = Loss(lost, weighted_mean(chances, lost), chances)
    if groups := borrowers(run):
        economy, seed = credit_factor(model, draws), run.settings.crisis.seed
        losses["credit"], defaults = _defaults(*groups, economy, growth, chances, seed)
        losses["joint"] = fx + losses["mismatch"] + defaults
    return Years(draws, growth, chances, losses)


def _defaults(
    large: Borrowers, pool: Borrowers, economy: Floats, growth: Floats, chances: Floats, seed: int
) -> tuple[Loss, Loss]:
    """Return the same defaults at today's rates, and at each year's, net of the mismatch."""
    scenarios = scenarios_given(economy, large.portfolio.factor_correlations, seed)
    drawn, pooled = large.one_by_one(scenarios, growth), pool.pooled(scenarios, growth)
    today, at_new_rates = (
        (drawn.today + pooled.today)[:, None],
        drawn.at_new_rates + pooled.at_new_rates,
    )
    exact = large.portfolio.expected_loss + pool.portfolio.expected_loss
    # The mean at today's rates is known, and takes most of the noise out of the other.
    simulated = weighted_mean(chances, today)[0]
    means = weighted_mean(chances, at_new_rates) * (exact / simulated if simulated else 1.0)
    return Loss(today, np.array([exact]), chances), Loss(at_new_rates, means, chances)
