"""What each group's loans would lose in a year, in each state that the group could end in."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...models.arrays import Floats, Integers
from ...models.credit.creditmetrics import MigratingPortfolio, revaluation_loss
from ...models.credit.intensity import cumulative_pd, spread_from_pd
from ...models.credit.pooling import MigratingPool
from ...models.market.curves import DAYS_PER_YEAR
from ...models.mismatch.valuation import left_after
from ...settings import sections
from ...settings.messages import Message
from ..engine.batches import Batches
from ..engine.nodes import shared
from ..state.book.loans import LoanBook
from ..state.credit.groups import PerformingBook
from ..state.credit.portfolio import BatchGroups, CreditPortfolio
from ..state.credit.ratings import RatingModel
from ..state.market.today import Market

_ONE_DAY = 1 / DAYS_PER_YEAR


class Revaluation(NamedTuple):
    large: MigratingPortfolio
    """The groups that are simulated one by one."""
    pool: MigratingPool
    notes: list[Message]
    """What it had to do without."""

    @property
    def expected_loss(self) -> float:
        return self.large.expected_loss + self.pool.classes.expected_loss


class _Revalued(NamedTuple):
    large: MigratingPortfolio
    entries: Integers
    pool: MigratingPool
    without_rate: int
    """How many loans are discounted at their spread alone."""


@shared(version=2)
def revaluation(
    portfolio: CreditPortfolio,
    books: Batches[LoanBook],
    model: RatingModel,
    market: Market,
    credit: sections.Credit,
) -> Revaluation:
    pds = portfolio.groups.banded().pd

    def revalued(batch: BatchGroups, loans: LoanBook) -> _Revalued:
        losses, without_rate = _losses_by_state(batch.book, loans, market, credit)
        groups, by_state = (
            replace(batch.groups, pd=pds[batch.rows]),
            [*losses, batch.groups.exposure],
        )
        own = MigratingPortfolio(
            groups, batch.book.group_state, model.matrix, np.transpose(by_state)
        )
        pool = MigratingPool.of(own.part(batch.pooled))
        return _Revalued(own.part(batch.individual), batch.entries, pool, without_rate)

    parts, notes = portfolio.batches.map(revalued, books), []
    order = np.argsort(np.concatenate([part.entries for part in parts]))
    large = MigratingPortfolio.joined([part.large for part in parts], order)
    pool = MigratingPool.joined([part.pool for part in parts])
    held = model.states.iloc[np.union1d(large.state, pool.classes.state)]
    if fixed := [*held.index[held["migration_source"] == "none"]]:
        notes.append(Message("no_migration", ratings=fixed))
    if count := sum(part.without_rate for part in parts):
        notes.append(Message("discounted_at_spread", some=count))
    return Revaluation(large, pool, notes)


def _losses_by_state(
    book: PerformingBook, loans: LoanBook, market: Market, credit: sections.Credit
) -> tuple[list[Floats], int]:
    """What is repaid within the year is renewed at the new rating's price, and can only default."""
    model = book.ratings
    share, years = left_after(loans.schedule(loans.rows), DAYS_PER_YEAR)
    share, years = share[book.positions], np.maximum(years[book.positions], _ONE_DAY)
    owed, lgd = book.loans["exposure"].to_numpy() * share, book.loans["lgd"].to_numpy()

    def spread_in(state: int) -> Floats:
        pinned = credit.spreads.get(model.states.index[state])
        if pinned is not None:
            return np.full(len(years), pinned)
        return spread_from_pd(cumulative_pd(model.term_structure, state, years), lgd, years)

    spreads = np.array([spread_in(state) for state in range(len(model.states))])
    spread = spreads[book.group_state[book.group], np.arange(len(years))]
    stated = loans.rows["interest_rate"].to_numpy(float)[book.positions]
    riskless = _riskless_rates(market, book.loans["currency"], years)
    rate = np.where(np.isnan(stated), np.nan_to_num(riskless) + spread, stated)
    losses = [
        book.by_group(owed * np.minimum(revaluation_loss(spread, new, rate, years), lgd))
        for new in spreads
    ]
    return losses, int(np.sum(np.isnan(stated) & np.isnan(riskless) & (share > 0)))


def _riskless_rates(market: Market, currencies: pd.Series, years: Floats) -> Floats:
    """Return the rate of each loan's currency at its life. NaN where there is no curve."""
    rates = np.full(len(years), np.nan)
    for currency in currencies.unique():
        if curve := market.curve(currency):
            chosen = (currencies == currency).to_numpy()
            rates[chosen] = curve.at((1 + years[chosen]) * DAYS_PER_YEAR)
    return rates
