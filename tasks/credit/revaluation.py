"""What each group's loans would lose in a year, in each state that the group could end in."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...models.arrays import Floats
from ...models.credit.creditmetrics import MigratingPortfolio, revaluation_loss
from ...models.credit.intensity import cumulative_pd, spread_from_pd
from ...models.market.curves import DAYS_PER_YEAR
from ...models.mismatch.valuation import left_after
from ...settings import sections
from ...settings.messages import Message
from ..engine.nodes import shared
from ..state.book.loans import LoanBook
from ..state.credit.portfolio import CreditPortfolio
from ..state.market.today import Market

_ONE_DAY = 1 / DAYS_PER_YEAR


class Revaluation(NamedTuple):
    portfolio: MigratingPortfolio
    notes: list[Message]
    """What it had to do without."""


@shared(version=2)
def revaluation(
    portfolio: CreditPortfolio, loans: LoanBook, market: Market, credit: sections.Credit
) -> Revaluation:
    """What is repaid within the year is renewed at the new rating's price, and can only default."""
    book, model = portfolio.book, portfolio.book.ratings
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
    by_state = np.column_stack([*losses, portfolio.groups.exposure])
    migrating = MigratingPortfolio(
        portfolio.groups.banded(), book.group_state, model.matrix, by_state
    )

    held, notes = model.states.iloc[np.unique(book.group_state)], []
    if fixed := [*held.index[held["migration_source"] == "none"]]:
        notes.append(Message("no_migration", ratings=fixed))
    if count := np.sum(np.isnan(stated) & np.isnan(riskless) & (share > 0)):
        notes.append(Message("discounted_at_spread", some=count))
    return Revaluation(migrating, notes)


def _riskless_rates(market: Market, currencies: pd.Series, years: Floats) -> Floats:
    """Return the rate of each loan's currency at its life. NaN where there is no curve."""
    rates = np.full(len(years), np.nan)
    for currency in currencies.unique():
        if curve := market.curve(currency):
            chosen = (currencies == currency).to_numpy()
            rates[chosen] = curve.at((1 + years[chosen]) * DAYS_PER_YEAR)
    return rates
