"""The book and the bank's capital over three years, in any scenario."""

from dataclasses import dataclass, replace
from functools import cache
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ....models.arrays import Floats
from ....models.expected.capital import CapitalPath, Finances, capital_path, smallest_depreciation
from ....models.expected.credit import PATH_MONTHS, CreditBook, CreditPath
from ....models.expected.pools import pooled
from ....models.expected.response import Sensitivities
from ....settings import sections
from ....settings.messages import Message
from ....settings.sections.stress import BASE_SCENARIO
from ....warehouse.datasets import BALANCE
from ...engine.batches import Batches
from ...engine.inputs import CapitalInput
from ...engine.memo import memoised
from ...engine.nodes import Skipped, shared
from ..market.today import Shock
from ..position.accounts import Accounts
from .book import ExpectedBook, ExpectedSetting

End = Literal["", "_mild", "_severe"]
"""Which sensitivities: the estimates, or the low or the high end of their intervals."""


@dataclass(frozen=True, eq=False)
class PooledBook:
    book: ExpectedSetting
    by_end: dict[End, CreditBook]

    @memoised
    def path(self, scenario: str, end: End) -> CreditPath:
        return self.by_end[end].path(self.book.scenarios[scenario])


@shared(version=1)
def pooled_book(book: ExpectedSetting, batches: Batches[ExpectedBook]) -> PooledBook:
    pools, fit = pooled(*batches.map(lambda batch: pooled(batch.loans))), book.fit
    ends: dict[End, Sensitivities] = {"": fit.sensitivities, "_mild": fit.low, "_severe": fit.high}
    return PooledBook(book, {end: CreditBook(pools, book.start, it) for end, it in ends.items()})


@dataclass(frozen=True, eq=False)
class Projection:
    pools: PooledBook
    accounts: Accounts
    finances: Finances

    @property
    def assumed(self) -> list[str]:
        """What every path rests on that the bank has neither stated nor shown."""
        said = self.pools.book.assumed
        return [*said, *([Message("assumed_profit")] if self.finances.profit is None else [])]

    def along(self, credit: CreditPath, shock: Shock) -> CapitalPath:
        """Add the bank to a credit path. Its rates are the path's, and the rest is the shock's."""
        foreign = self.pools.book.currencies[1:]

        @cache
        def before_losses(*growth: float) -> tuple[float, float]:
            moves = {name: each - 1 for name, each in zip(foreign, growth, strict=True)}
            shocked = self.accounts.shocked(replace(shock, currencies=moves)).ratios()
            return shocked.fx_gain, shocked.rwa

        months = [before_losses(*it) for it in credit.ahead.rates[1:, 1 : PATH_MONTHS + 1].T]
        gain, rwa = np.transpose([(0.0, self.accounts.ratios().rwa), *months])
        return capital_path(credit, self.finances, position_gain=gain, gross_rwa=rwa)

    @memoised
    def after(self, depreciation: float) -> CapitalPath:
        """Return the path after every foreign currency rises by so much in the first month."""
        book = self.pools.book
        moves = dict.fromkeys(range(1, len(book.currencies)), depreciation)
        scenario = replace(book.scenarios[BASE_SCENARIO], moves=moves)
        return self.along(self.pools.by_end[""].path(scenario), Shock(depreciation))


@shared(version=1, needs=[BALANCE])
def projection(
    pools: PooledBook, accounts: Accounts, stated: CapitalInput, settings: sections.Projection
) -> Projection:
    # `along` gives each month's RWA. The sheet is for the weight that an allowance takes off it.
    sheet, minimums = accounts.sheet, accounts.market.bank.minimums()
    at = accounts.by_currency.index.get_indexer(pd.Index(pools.book.currencies))

    def in_book_order(amounts: ArrayLike, absent: float) -> Floats:
        return np.append(amounts, absent)[at]

    finances = Finances(
        replace(
            sheet,
            assets=in_book_order(sheet.assets, 0.0),
            risk_weights=in_book_order(sheet.risk_weights, 1.0),
            foreign_capital=in_book_order(sheet.foreign_capital, 0.0),
            rwa_beyond=0.0,
        ),
        minimums.pop("capital"),
        tier_minimums={tier: it for tier, it in minimums.items() if tier in sheet.tiers},
        profit=next(iter(stated.rows["profit"].dropna()), None),
        tax=settings.tax,
        payout=settings.payout,
    )
    return Projection(pools, accounts, finances)


class ExpectedBreach(NamedTuple):
    """The smallest depreciation whose path touches the minimum, if any does, and that path."""

    depreciation: float | None
    path: CapitalPath | None
    assumed: list[str]


@shared(version=1)
def expected_breach(projection: Projection) -> ExpectedBreach:
    if projection.accounts.ratios().ratio is None:
        raise Skipped(Message("no_risk_weighted_assets"))
    size = smallest_depreciation(projection.after)
    return ExpectedBreach(
        size, None if size is None else projection.after(size), projection.assumed
    )


class ExpectedTierBreach(NamedTuple):
    """The same for the first of tier 1 and CET1 to touch its own minimum."""

    tier: str | None
    breach: ExpectedBreach


@shared(version=1)
def expected_tier_breach(projection: Projection) -> ExpectedTierBreach:
    def size_for(tier: str) -> float | None:
        return smallest_depreciation(lambda size: projection.after(size).of_tier(tier))

    sizes = {tier: size_for(tier) for tier in projection.finances.tier_minimums}
    if reached := [(size, tier) for tier, size in sizes.items() if size is not None]:
        size, tier = min(reached)
        breach = ExpectedBreach(size, projection.after(size), projection.assumed)
        return ExpectedTierBreach(tier, breach)
    return ExpectedTierBreach(None, ExpectedBreach(None, None, projection.assumed))
