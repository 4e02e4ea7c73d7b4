"""The position and the loan book as functions of the crisis model's rates."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...models.arrays import Floats, floats
from ...models.crisis.defaults import Borrowers
from ...models.crisis.terms import Terms
from ...models.market.portfolio import LOCAL, Portfolio
from ...warehouse.datasets import BALANCE, LOANS
from ..analysis import Skipped
from ..context import RunContext, once_a_run
from ..credit.portfolio import credit_portfolio
from ..credit.simulations import individual_and_pooled
from ..inputs.book import loan_book
from ..inputs.market import Market
from ..market.holdings import own_position
from ..mismatch.pair_books import pair_books
from .parameters import risk_currencies


def has_loans(run: RunContext) -> bool:
    return run.has(LOANS) and bool(loan_book(run)["is_performing"].any())


@once_a_run
def booked_position(run: RunContext) -> Portfolio:
    """Return the bank's own position, with a column for each of `risk_currencies`."""
    linear = np.zeros(len(risk_currencies(run)))
    if not run.has(BALANCE):
        return Portfolio(linear)
    held = own_position(run)
    columns = [*(_column(run, currency) for currency in held.currencies), LOCAL]
    linear[columns[:LOCAL]] = held.portfolio.linear
    options = (
        replace(option, currency=columns[option.currency], counter=columns[option.counter])
        for option in held.portfolio.options
    )
    return Portfolio(linear, tuple(options))


@once_a_run
def unbooked_position(run: RunContext) -> Floats:
    """Return the value that the books leave out, in local money, by `risk_currencies`."""
    stated = run.rows(BALANCE).set_index("currency")["unbooked"].dropna().to_dict()
    return floats([stated.get(each, 0.0) * Market(run).spot(each) for each in risk_currencies(run)])


@once_a_run
def mismatch_terms(run: RunContext) -> Terms:
    """Return exposure at S′ × u, a year ahead. `owner` is the loan's position in `loan_book`."""
    market, parts = Market(run), []
    for book in pair_books(run):
        loans = book.loans(market)
        legs = loans.legs
        terms = Terms.of(
            loan_book(run).index.get_indexer(book.rows.index)[legs.loan],
            _column(run, book.base),
            _column(run, book.quote),
            legs.weight * book.notional()[legs.loan],
            legs.slope * market.spot(book.base),
            legs.intercept * (1 + loans.income_growth[legs.loan]) * market.spot(book.quote),
        )
        parts.append(terms)
    return Terms.joined(parts)


@once_a_run
def borrowers(run: RunContext) -> tuple[Borrowers, Borrowers] | None:
    """Return the groups that are simulated one by one, and the pooled; None without their PDs."""
    try:
        credit = credit_portfolio(run)
    except Skipped as reason:
        run.warn("economic_capital", f"there is no credit, sum or joint loss: {reason}")
        return None
    book, local = credit.book, len(risk_currencies(run))
    code, names = pd.factorize(book.loans["currency"])
    column = np.array([_column(run, name) for name in names])[code]
    lent = []
    for currency in np.unique(column):
        owed = book.by_group(book.loans["net_exposure"].to_numpy() * (column == currency))
        groups = np.flatnonzero(owed)
        lent.append(Terms.of(groups, currency, local, owed[groups], 1.0, 0.0))

    mismatch = mismatch_terms(run)
    loan = book.loans.index.get_indexer(pd.Index(mismatch.owner))
    # What the mismatch has already taken cannot be lost again in default.
    lgd = book.loans["lgd"].to_numpy()[loan]
    taken = replace(mismatch, owner=book.group[loan], weight=-lgd * mismatch.weight)
    everyone = Borrowers(credit.groups, Terms.joined([*lent, taken]))
    individual, pooled = individual_and_pooled(run)
    return everyone.part(individual), everyone.part(pooled)


def _column(run: RunContext, currency: str) -> int:
    """Local money and indexed units share the last."""
    foreign = risk_currencies(run)
    return foreign.index(currency) if run.settings.bank.is_foreign(currency) else len(foreign)
