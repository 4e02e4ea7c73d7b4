"""The bank's losses in the simulated years: each risk alone, and all of them together."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ....models.arrays import Floats
from ....models.credit.distribution import SimulatedLosses
from ....models.credit.scenarios import scenarios_given
from ....models.crisis.allocation import histogram, weighted_mean
from ....models.crisis.defaults import Borrowers
from ....models.crisis.draws import Draws, draw_years
from ....models.crisis.position import linear_losses, option_losses
from ....models.crisis.rates import CrisisModel, credit_factor, mean_growth, rate_growth
from ....settings import sections
from ....settings.messages import Message
from ...engine.checks import warn
from ...engine.nodes import Skipped, shared
from ..credit.portfolio import CreditPortfolio
from .exposures import Exposures
from .parameters import Crises

_BINS = 80


@dataclass(frozen=True, eq=False)
class Loss:
    parts: Floats
    """By year and currency, the local one last. `credit` is not split, and has one column."""
    means: Floats
    """By currency. What is known exactly, such as a linear position's, is not simulated."""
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

    def binned(self) -> pd.DataFrame:
        edges, chances, above = histogram(self.distribution, _BINS)
        return pd.DataFrame(
            {
                "bin": np.arange(len(chances)) + 1,
                "loss_from": edges[:-1],
                "loss_to": edges[1:],
                "probability": chances,
                "exceedance": above,
            }
        )


@dataclass(frozen=True, eq=False)
class Years:
    draws: Draws
    growth: Floats
    """S′/S by year and currency."""
    probabilities: Floats
    losses: dict[str, Loss]
    """By risk, in the accounting view. A risk whose input is absent is left out."""


@dataclass(frozen=True, eq=False)
class Simulation:
    exposures: Exposures
    crises: Crises
    borrowers: tuple[Borrowers, Borrowers] | None
    """The groups that are simulated one by one, and the pooled. None without their PDs."""
    pooled: int
    """How many borrowers the second stands for."""
    years: Years
    views: dict[str, dict[str, Loss]]
    """The losses by view and risk. The economic view adds the unbooked position."""

    def replayed(self, model: CrisisModel, draws: Draws, seed: int) -> Years:
        """Return the same bank's losses under other assumptions."""
        return _play(self.exposures, self.borrowers, model, draws, seed)


@shared(version=1)
def crisis_simulation(
    crises: Crises,
    exposures: Exposures,
    credit: CreditPortfolio | Skipped,
    settings: sections.Crisis,
) -> Simulation:
    model, borrowers, pooled = crises.model, None, 0
    if not isinstance(credit, Skipped):
        borrowers, pooled = exposures.borrowers(credit), len(credit.pooled)
    elif exposures.has_loans:
        warn("economic_capital", Message("no_credit_loss", reason=str(credit)))
    is_drawn = bool(np.atleast_1d(model.is_historical)[-1])
    draws = draw_years(
        model.returns, model.credit_link, settings.scenarios, settings.seed, deep_crises=is_drawn
    )
    years = _play(exposures, borrowers, model, draws, settings.seed)
    economic = {risk: loss for risk, loss in years.losses.items() if risk in ("fx", "joint")}
    if exposures.unbooked.any():
        unbooked = _linear(exposures.unbooked, model, years.growth, years.probabilities)
        economic = {risk: loss + unbooked for risk, loss in economic.items()}
    views = {"accounting": years.losses, "economic": economic}
    return Simulation(exposures, crises, borrowers, pooled, years, views)


def _play(
    exposures: Exposures,
    borrowers: tuple[Borrowers, Borrowers] | None,
    model: CrisisModel,
    draws: Draws,
    seed: int,
) -> Years:
    growth, chances = rate_growth(model, draws), draws.weights / draws.weights.sum()
    position = exposures.booked
    options = option_losses(position, model.forward, growth)
    fx = _linear(position.linear, model, growth, chances)
    fx += Loss(options, weighted_mean(chances, options), chances)
    losses = {"fx": fx} if exposures.position.balance.exists else {}
    if not exposures.has_loans:
        return Years(draws, growth, chances, losses | {"joint": fx})

    lost = exposures.mismatch.totals(growth)
    losses["mismatch"] = Loss(lost, weighted_mean(chances, lost), chances)
    if borrowers:
        economy = credit_factor(model, draws)
        losses["credit"], defaults = _defaults(*borrowers, economy, growth, chances, seed)
        losses["joint"] = fx + losses["mismatch"] + defaults
    return Years(draws, growth, chances, losses)


def _linear(amounts: Floats, model: CrisisModel, growth: Floats, chances: Floats) -> Loss:
    means = linear_losses(amounts, model.forward, np.append(mean_growth(model), 1.0))
    return Loss(linear_losses(amounts, model.forward, growth), means + 0.0, chances)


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
