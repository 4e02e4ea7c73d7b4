"""Defaults whose PD and LGD respond to the year's exchange rates, as in the expected view.

A year's move is taken to come in month 1 and stay. Its PD is the chance of default along that
path within twelve months, and its LGD the mean of the months', weighted by their defaults. Years
with nearly the same rates share one path, and like loans are pooled.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.sparse import csr_array
from scipy.special import ndtr

from ..arrays import Floats, Integers, floats
from ..credit.portfolio import Portfolio, matches, threshold_line
from ..credit.scenarios import Scenarios
from ..expected.loans import Loans
from ..expected.pools import distinct, hedged_band, pd_band, pooled_with_places
from ..expected.pressure import Pressures
from ..expected.response import Sensitivities, hazard, monthly_lgds, monthly_pds
from ..expected.scenarios import LARGEST_RISE, YEAR, Scenario, outlook

_RATE_STEP, _MOST_PATHS = 0.02, 600  # the step is in the logarithm of the dollar's growth
_CELLS_AT_ONCE = 1_000_000


@dataclass(frozen=True, eq=False)
class Response:
    start: Pressures
    sensitivities: Sensitivities
    pass_through: float

    def over_a_year(self, loans: Loans, growth: Floats) -> tuple[Floats, Floats]:
        """Return each loan's PD and LGD. `growth` is S′/S by currency, the local one first."""
        moves = dict(enumerate(np.minimum(growth[1:] - 1, LARGEST_RISE), start=1))
        ahead = outlook(Scenario(moves, pass_through=self.pass_through), self.start, YEAR)
        hazards = hazard(monthly_pds(loans, ahead, self.sensitivities)[:, 1:])
        defaults = -np.diff(np.cumprod(1 - hazards, axis=1), prepend=1)
        pd, lost = defaults.sum(axis=1), (defaults * monthly_lgds(loans, ahead)[:, 1:]).sum(axis=1)
        return np.minimum(pd, 1), _ratio(lost, pd)


@dataclass(frozen=True, eq=False)
class Debts:
    """What groups owe, in pools of like loans. A debt is what one group owes in one kind of them.

    Those of a book's batches can be `joined`.
    """

    pools: Loans
    """Their `segment` is the sector."""
    small: Floats
    """By pool, what is owed by the borrowers that are not drawn one by one."""
    squares: Floats
    """By pool, the sum of their squared debts. A debt that spans pools is counted in one."""
    large_pool: Integers
    """This and the next two have an entry for each loan of a borrower that is drawn."""
    large_owner: Integers
    large_owed: Floats

    @classmethod
    def of(
        cls, loans: Loans, group: Integers, groups: Portfolio, drawn: Integers, numbers: Integers
    ) -> Self:
        """Pool some loans.

        Args:
            loans: Performing loans, each with an exposure.
            group: Each loan's row in `groups`. A group's loans share their luck.
            groups: Gives each group's sector and count.
            drawn: The groups that default one by one, a row of many borrowers being listed once
                for each that does. The rest lose their conditional mean, plus a normal shock.
            numbers: A number for each of those, which no other in the whole book has.
        """
        pools, pool = pooled_with_places(replace(loans, segment=groups.sector[group]))
        member, debt = distinct(group, _kinds(pools)[1][pool])
        count, (large, entry) = groups.counts[group], matches(group, drawn)
        left = 1 - np.bincount(large, minlength=len(group)) / count
        squares = np.bincount(debt, loans.exposure) ** 2 * (left / count)[member]
        return cls(
            pools,
            small=floats(np.bincount(pool, loans.exposure * left)),
            squares=floats(np.bincount(pool[member], squares, len(pools))),
            large_pool=pool[large],
            large_owner=numbers[entry],
            large_owed=(loans.exposure / count)[large],
        )

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        pools, pool = pooled_with_places(Loans.joined([part.pools for part in parts]))
        places = np.split(pool, np.cumsum([len(part.pools) for part in parts])[:-1])
        small, squares, owner, owed = (
            np.concatenate([getattr(part, name) for part in parts])
            for name in ("small", "squares", "large_owner", "large_owed")
        )
        large = np.concatenate([at[it.large_pool] for at, it in zip(places, parts, strict=True)])
        small, squares = (floats(np.bincount(pool, it)) for it in (small, squares))
        return cls(pools, small, squares, large, owner, owed)


def responding_losses(
    debts: Debts,
    correlation: Floats,
    response: Response,
    growth: Floats,
    scenarios: Scenarios,
    seed: int,
) -> Floats:
    """Return Σ exposure at S′ × D × LGD, by year.

    Args:
        debts: The performing loans.
        correlation: Each sector's asset correlation.
        response: How PDs and LGDs follow the rates.
        growth: S′/S by year and currency, numbered as in the loans: the local one first.
        scenarios: Each year's credit factors.
        seed: Fixes the drawn groups' own luck.
    """
    pools, (path, rates) = debts.pools, _paths(growth, response.start.dollar)
    pds, lgds = map(np.array, zip(*(response.over_a_year(pools, it) for it in rates), strict=True))

    # Pools that differ only in what a default loses are one kind, with one PD.
    first, kind = _kinds(pools)
    sector, currency = pools.segment[first], pools.currency[first]

    def by_kind(values: Floats, amounts: Floats) -> Floats:
        return values @ csr_array((amounts, (np.arange(len(kind)), kind)))

    kind_pds = by_kind(pds, pools.exposure) / np.bincount(kind, pools.exposure)
    intercept, slope = threshold_line(np.minimum(kind_pds, 1), correlation[sector])

    member, debt = distinct(debts.large_owner, kind[debts.large_pool])
    owed = csr_array((debts.large_owed, (debts.large_pool, debt)), (len(pools), len(member)))
    large_costs, large_kind = lgds @ owed, kind[debts.large_pool[member]]
    _, large_owner = np.unique(debts.large_owner[member], return_inverse=True)
    small_costs = by_kind(lgds, debts.small)
    total, squares = (floats(np.bincount(kind, it)) for it in (debts.small, debts.squares))
    herfindahl = _ratio(squares, total**2)

    random, losses = np.random.default_rng((seed, 5)), np.zeros(len(growth))
    at_once = max(_CELLS_AT_ONCE // max(len(first), len(large_kind)), 1)
    for start in range(0, len(growth), at_once):
        years = slice(start, start + at_once)
        own_path, grown = path[years], growth[years][:, currency]
        pd = ndtr(intercept[own_path] - slope * scenarios.factors[years][:, sector])
        cost = small_costs[own_path] * grown
        variance = (pd * (1 - pd) * herfindahl * cost**2).sum(axis=1)
        losses[years] = (pd * cost).sum(axis=1) + scenarios.pool_shocks[years] * np.sqrt(variance)

        luck = random.random((len(pd), large_owner.max(initial=-1) + 1))
        year, hit = np.nonzero(luck.take(large_owner, axis=1) < pd.take(large_kind, axis=1))
        lost = large_costs[own_path[year], hit] * grown[year, large_kind[hit]]
        losses[years] += np.bincount(year, lost, len(pd))
    return losses


def _paths(growth: Floats, dollar: int) -> tuple[Integers, Floats]:
    """Return each year's path, and each path's growth: the geometric mean of its years'.

    The dollar moves every PD, so only the crosses are rounded more coarsely to save paths.
    """
    logs, step = np.log(growth), _RATE_STEP
    level = np.rint(np.clip(logs[:, dollar], -3, 3) / step).astype(np.int64)
    crosses = (logs[:, 1:] - logs[:, [dollar]]).T
    while True:
        first, path = distinct(level, *np.rint(crosses / step).astype(np.int64))
        if len(first) <= _MOST_PATHS:
            sums = np.column_stack([np.bincount(path, column) for column in logs.T])
            return path, np.exp(sums / np.bincount(path)[:, None])
        step *= 2


def _kinds(pools: Loans) -> tuple[Integers, Integers]:
    return distinct(
        pools.segment,
        pools.currency,
        pools.owes,
        pools.earns,
        pools.pd_basis,
        pd_band(pools.pd),
        hedged_band(pools),
    )


def _ratio(above: Floats, below: Floats) -> Floats:
    return np.divide(above, below, out=np.zeros_like(above), where=below > 0)
