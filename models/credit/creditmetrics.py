"""CreditMetrics: the asset return that decides default also decides next year's rating."""

from dataclasses import dataclass

import numpy as np
from scipy.special import exprel, ndtri

from ..arrays import Floats, Integers
from .bands import migration_bands
from .portfolio import Portfolio
from .scenarios import Scenarios
from .simulation import asset_returns
from .threads import in_batches


@dataclass(frozen=True, eq=False)
class MigratingPortfolio:
    """States go best first, and the last is default."""

    portfolio: Portfolio
    """Gives the correlations and sectors."""
    state: Integers
    """Each borrower's state today."""
    matrix: Floats
    """One-year probabilities, from state to state."""
    losses: Floats
    """By borrower and state, the loss on ending there: zero in today's, below zero for a gain."""

    @property
    def worse(self) -> Floats:
        """The chance of going from each state to one worse than each other."""
        this_or_worse = np.cumsum(self.matrix[:, ::-1], axis=1)[:, ::-1]
        this_or_worse = this_or_worse / this_or_worse[:, :1]
        return np.column_stack([this_or_worse[:, 1:], np.zeros(len(self.matrix))])

    @property
    def expected_loss(self) -> float:
        return float(np.sum(self.matrix[self.state] * self.losses))

    def part(self, chosen: Integers) -> "MigratingPortfolio":
        return MigratingPortfolio(
            self.portfolio.part(chosen), self.state[chosen], self.matrix, self.losses[chosen]
        )


def migration_losses(
    book: MigratingPortfolio, scenarios: Scenarios, threads: int | None = None
) -> Floats:
    """Return each scenario's loss from defaults and changes of rating."""
    from .kernels import sum_over_migrations

    bands = migration_bands(book.portfolio, book.state, book.worse)
    by_state = np.ascontiguousarray(book.losses[bands.order])

    def losses(batch: Scenarios) -> Floats:
        return sum_over_migrations(bands, batch.factors, batch.streams, by_state)

    return np.concatenate(list(in_batches(losses, scenarios, threads)))


def plain_migration_losses(book: MigratingPortfolio, scenarios: Scenarios) -> Floats:
    """The plain twin: a return below Φ⁻¹(P(worse than k)) ends in a state worse than k."""
    thresholds, everyone = ndtri(book.worse)[book.state], np.arange(len(book.state))
    losses = []
    for factors, stream in zip(scenarios.factors, scenarios.streams, strict=True):
        returns = asset_returns(book.portfolio, factors, stream)
        losses.append(book.losses[everyone, (returns[:, None] < thresholds).sum(axis=1)].sum())
    return np.array(losses)


def revaluation_loss(spread: Floats, new_spread: Floats, rate: Floats, years: Floats) -> Floats:
    """Return the share of its par value that a loan loses when its spread changes by Δ.

    The loan pays `rate` continuously for `years`, and then its principal. Discounted at
    y = rate + Δ, it loses Δ·(1 − e^(−y·years))/y. It is taken to pay at least its spread.
    """
    change = new_spread - spread
    return change * years * exprel(-(np.maximum(rate, spread) + change) * years)
