"""Defaults whose cost depends on the year's exchange rates.

A loan loses E′·(1 − (1 − D·LGD)(1 − u)) = E′·u + D·LGD·(E′ − E′·u), E′ being its exposure at the
new rates. The first part is the mismatch, which needs no defaults. This module gives the second.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers, floats
from ..credit.bands import DefaultBands, default_bands
from ..credit.concentration import herfindahl
from ..credit.portfolio import Portfolio, Selection, conditional_pd, matches
from ..credit.scenarios import Scenarios
from ..credit.simulation import default_events
from .terms import Terms


class DefaultLosses(NamedTuple):
    today: Floats
    """By year: exposure × D × LGD at today's rates."""
    at_new_rates: Floats
    """By year and currency: D·LGD·(E′ − E′·u)."""


@dataclass(frozen=True, eq=False)
class Borrowers:
    portfolio: Portfolio
    costs: Terms
    """What each one's default adds to its mismatch. `owner` is its row in the portfolio."""

    def part(self, chosen: Selection) -> "Borrowers":
        """A term is repeated for each entry that takes from its row, with that entry's share."""
        term, owner = matches(self.costs.owner, chosen.rows)
        costs = self.costs[term]
        weight = costs.weight * self.portfolio.share(chosen)[owner]
        return Borrowers(self.portfolio.part(chosen), replace(costs, owner=owner, weight=weight))

    def one_by_one(self, scenarios: Scenarios, growth: Floats) -> DefaultLosses:
        """Draw each borrower's default, and price the terms of the defaulters alone."""
        from ..credit.kernels import sum_terms_over_defaults

        bands, first_term, terms = self._laid_out
        return DefaultLosses(
            *sum_terms_over_defaults(
                bands,
                scenarios.factors,
                scenarios.streams,
                self.portfolio.exposure[bands.order],
                first_term,
                np.column_stack([terms.base, terms.quote]),
                np.column_stack([terms.weight, terms.slope, terms.intercept]),
                np.ascontiguousarray(growth),
            )
        )

    def plain_one_by_one(self, scenarios: Scenarios, growth: Floats) -> DefaultLosses:
        """The plain version of `one_by_one`: the same defaults, and every term in every year."""
        defaulted = np.zeros((len(scenarios), len(self.portfolio.pd)))
        defaulted[default_events(self.portfolio, scenarios)] = 1
        costs = self.costs
        at_new_rates = [
            np.bincount(costs.base, costs.each(year) * defaults[costs.owner], len(year))
            for year, defaults in zip(growth, defaulted, strict=True)
        ]
        return DefaultLosses(defaulted @ self.portfolio.exposure, floats(at_new_rates))

    def pooled(self, scenarios: Scenarios, growth: Floats) -> DefaultLosses:
        """Return Σ p·A + shock·√(Σ p(1 − p)·H·A²), over classes of like borrowers.

        p is the class's PD in the year, and A what its default as a whole would cost: the mean is
        exact. H is its Herfindahl index, which is held at today's rates.
        """
        pool = self._banded
        mean_today, variance_today, variance = np.zeros((3, len(scenarios)))
        mean = np.zeros_like(growth)
        for members, costs in self._classes:
            first, exposure = members[0], pool.exposure[members]
            if not (total := exposure.sum()):
                continue
            factor = scenarios.factors[:, pool.sector[first]]
            pd = conditional_pd(pool.pd[first], pool.correlation[first], factor)
            luck = pd * (1 - pd) * herfindahl(exposure, pool.counts[members])
            cost = costs.totals(growth)
            mean_today += pd * total
            variance_today += luck * total**2
            mean += pd[:, None] * cost
            variance += luck * cost.sum(axis=1) ** 2
        whole, shock = mean.sum(axis=1), scenarios.pool_shocks
        relative = np.divide(np.sqrt(variance), whole, out=np.zeros_like(whole), where=whole > 0)
        return DefaultLosses(
            mean_today + shock * np.sqrt(variance_today), mean * (1 + shock * relative)[:, None]
        )

    @cached_property
    def _laid_out(self) -> tuple[DefaultBands, Integers, Terms]:
        """Return the bands, where each position's terms start, and the terms in that order."""
        bands = default_bands(self.portfolio)
        position = np.argsort(bands.order)[self.costs.owner]
        first_term = np.append(0, np.cumsum(np.bincount(position, minlength=len(bands.order))))
        return bands, first_term, self.costs[np.argsort(position, kind="stable")]

    @cached_property
    def _banded(self) -> Portfolio:
        return self.portfolio.banded()

    @cached_property
    def _classes(self) -> list[tuple[Integers, Terms]]:
        classes, label = self._banded.classes, np.zeros(len(self.portfolio.pd), np.int32)
        for number, members in enumerate(classes):
            label[members] = number
        of_term = label[self.costs.owner]
        return [
            (members, self.costs[np.flatnonzero(of_term == number)])
            for number, members in enumerate(classes)
        ]
