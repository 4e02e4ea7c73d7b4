"""What each group's loans would lose in a year, in each state that the group could end in."""

import numpy as np

from ...models.arrays import Floats
from ...models.credit.creditmetrics import MigratingPortfolio, revaluation_loss
from ...models.credit.intensity import cumulative_pd, spread_from_pd
from ...models.market.curves import DAYS_PER_YEAR
from ...models.mismatch.valuation import left_after
from ..context import RunContext, once_a_run
from ..inputs.book import loan_book, repayment_schedule
from ..inputs.market import Market
from .portfolio import credit_portfolio
from .rating_pd import rating_model

_ONE_DAY = 1 / DAYS_PER_YEAR


@once_a_run
def migrating_portfolio(run: RunContext) -> MigratingPortfolio:
    """What is repaid within the year is renewed at the new rating's price, and can only default."""
    portfolio, model = credit_portfolio(run), rating_model(run)
    book, lgd = portfolio.book, portfolio.book.loans["lgd"].to_numpy()
    share, years = _in_a_year(run)
    owed = book.loans["exposure"].to_numpy() * share

    def spread_in(state: int) -> Floats:
        pinned = run.settings.credit.spreads.get(model.states.index[state])
        if pinned is not None:
            return np.full(len(years), pinned)
        return spread_from_pd(cumulative_pd(model.term_structure, state, years), lgd, years)

    spreads = np.array([spread_in(state) for state in range(len(model.states))])
    spread = spreads[portfolio.state[book.group], np.arange(len(years))]
    rate = _stated_rates(run)
    rate = np.where(np.isnan(rate), np.nan_to_num(_riskless_rates(run)) + spread, rate)
    losses = [
        book.by_group(owed * np.minimum(revaluation_loss(spread, new, rate, years), lgd))
        for new in spreads
    ]
    by_state = np.column_stack([*losses, portfolio.groups.exposure])
    return MigratingPortfolio(portfolio.groups, portfolio.state, model.matrix, by_state)


def revaluation_notes(run: RunContext) -> list[str]:
    portfolio, states = credit_portfolio(run), rating_model(run).states
    held, notes = states.iloc[np.unique(portfolio.state)], []
    if fixed := [*held.index[held["migration_source"] == "none"]]:
        notes.append(f"no migration is known from {', '.join(fixed)}: they stay or default")
    no_rate = np.isnan(_stated_rates(run)) & np.isnan(_riskless_rates(run))
    if count := int(np.sum(no_rate & (_in_a_year(run)[0] > 0))):
        notes.append(
            f"with no interest_rate and no curve, {count:,} of the loans are discounted at their "
            "spread alone, which overstates revaluations"
        )
    return notes


@once_a_run
def _in_a_year(run: RunContext) -> tuple[Floats, Floats]:
    """Return the share of each performing loan that will still be owed, and its life from then."""
    share, years = left_after(repayment_schedule(run, loan_book(run)), DAYS_PER_YEAR)
    positions = credit_portfolio(run).book.positions
    return share[positions], np.maximum(years[positions], _ONE_DAY)


def _stated_rates(run: RunContext) -> Floats:
    return loan_book(run)["interest_rate"].to_numpy(float)[credit_portfolio(run).book.positions]


@once_a_run
def _riskless_rates(run: RunContext) -> Floats:
    """Return the rate of each loan's currency at its life. NaN where there is no curve."""
    currencies, years = credit_portfolio(run).book.loans["currency"], _in_a_year(run)[1]
    rates = np.full(len(years), np.nan)
    for currency in currencies.unique():
        if curve := Market(run).curve(currency):
            chosen = (currencies == currency).to_numpy()
            rates[chosen] = curve.at((1 + years[chosen]) * DAYS_PER_YEAR)
    return rates
