"""CreditMetrics: the asset return that decides default also decides next year's rating."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import exprel, ndtri

from ..arrays import Floats, Integers
from .bands import migration_bands
from .portfolio import Portfolio, Selection
from .scenarios import Scenarios
from .simulation import asset_returns
from .threads import in_batches


@dataclass(frozen=True, eq=False)
class MigratingPortfolio:
    """States go best first, and the last is default."""

    portfolio: Portfolio
    """Gives the PDs, correlations and sectors. Each distinct PD costs time: band them first."""
    state: Integers
    """Each borrower's state today."""
    matrix: Floats
    """One-year probabilities, from state to state. A borrower's row is rescaled to its PD."""
    losses: Floats
    """By borrower and state, the loss on ending there: zero in today's, below zero for a gain."""

    @classmethod
    def joined(cls, parts: Sequence[Self], order: Integers) -> Self:
        """Return the parts' rows end to end, and then in this order."""
        return cls(
            Portfolio.joined([part.portfolio for part in parts], order),
            np.concatenate([part.state for part in parts])[order],
            parts[0].matrix,
            np.concatenate([part.losses for part in parts])[order],
        )

    def chances(self, rows: Integers) -> Floats:
        """Return these borrowers' chances of ending in each state.

        Survivors keep the matrix's proportions, and stay where they are if it has none.
        """
        moves, pd = self.matrix[:, :-1], self.portfolio.pd[rows, None]
        totals = moves.sum(axis=1, keepdims=True)
        shares = np.divide(moves, totals, out=np.eye(*moves.shape), where=totals > 0)
        return np.hstack([shares[self.state[rows]] * (1 - pd), pd])

    def worse(self, rows: Integers) -> Floats:
        """Return their chances of ending in a state worse than each."""
        this_or_worse = np.cumsum(self.chances(rows)[:, ::-1], axis=1)[:, ::-1]
        this_or_worse = this_or_worse / this_or_worse[:, :1]
        return np.column_stack([this_or_worse[:, 1:], np.zeros(len(rows))])

    @property
    def expected_loss(self) -> float:
        return float(np.sum(self.chances(np.arange(len(self.state))) * self.losses))

    def part(self, chosen: Selection) -> "MigratingPortfolio":
        losses = self.losses[chosen.rows] * self.portfolio.share(chosen)[:, None]
        return MigratingPortfolio(
            self.portfolio.part(chosen), self.state[chosen.rows], self.matrix, losses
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
    """The plain version: a return below Φ⁻¹(P(worse than k)) ends in a state worse than k."""
    everyone = np.arange(len(book.state))
    thresholds, losses = ndtri(book.worse(everyone)), []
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
