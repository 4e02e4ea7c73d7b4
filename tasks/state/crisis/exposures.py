"""The position and the loan book as functions of next year's exchange rates."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ....models.arrays import Floats, floats
from ....models.crisis.defaults import Borrowers
from ....models.crisis.terms import Terms
from ....models.market.portfolio import LOCAL, Portfolio
from ...engine.memo import memoised
from ...engine.nodes import shared
from ..book.loans import LoanBook
from ..book.pair_books import PairBook, PairBooks
from ..credit.portfolio import CreditPortfolio
from ..market.returns import Currencies
from ..market.today import Market
from ..position.holdings import Position
from ..scenarios import ExposedCurrencies


@dataclass(frozen=True, eq=False)
class Exposures:
    currencies: Currencies
    """The foreign currencies that the bank or its borrowers are exposed to: a column each."""
    market: Market
    position: Position
    pairs: list[PairBook]
    has_loans: bool
    """Whether any loan is performing."""

    def column(self, currency: str) -> int:
        """Local money and indexed units share the last."""
        is_foreign = self.market.bank.is_foreign(currency)
        return self.currencies.index(currency) if is_foreign else len(self.currencies)

    @property
    @memoised
    def booked(self) -> Portfolio:
        """The bank's own position."""
        linear = np.zeros(len(self.currencies))
        if not self.position.balance.exists:
            return Portfolio(linear)
        held = self.position.today
        columns = [*map(self.column, held.currencies), LOCAL]
        linear[columns[:LOCAL]] = held.portfolio.linear
        return Portfolio(linear, held.portfolio.options.in_columns(np.array(columns)))

    @property
    def unbooked(self) -> Floats:
        """The value that the books leave out, in local money."""
        stated = self.position.balance.rows.set_index("currency")["unbooked"].dropna().to_dict()
        return floats([stated.get(each, 0.0) * self.market.spot(each) for each in self.currencies])

    @property
    @memoised
    def mismatch(self) -> Terms:
        """Exposure at S′ × u, a year ahead. `owner` is the loan's index in the loan book."""
        market, parts = self.market, []
        for book in self.pairs:
            loans = book.loans(market)
            legs = loans.legs
            terms = Terms.of(
                book.rows.index.to_numpy()[legs.loan],
                self.column(book.base),
                self.column(book.quote),
                legs.weight * book.notional()[legs.loan],
                legs.slope * market.spot(book.base),
                legs.intercept * (1 + loans.income_growth[legs.loan]) * market.spot(book.quote),
            )
            parts.append(terms)
        return Terms.joined(parts)

    def borrowers(self, credit: CreditPortfolio) -> tuple[Borrowers, Borrowers]:
        """Return what defaults lose: of the groups simulated one by one, and of the pooled."""
        book, local = credit.book, len(self.currencies)
        code, names = pd.factorize(book.loans["currency"])
        column = np.array([self.column(name) for name in names])[code]
        lent = []
        for currency in np.unique(column):
            owed = book.by_group(book.loans["net_exposure"].to_numpy() * (column == currency))
            groups = np.flatnonzero(owed)
            lent.append(Terms.of(groups, currency, local, owed[groups], 1.0, 0.0))

        mismatch = self.mismatch
        loan = book.loans.index.get_indexer(pd.Index(mismatch.owner))
        # What the mismatch has already taken cannot be lost again in default.
        lgd = book.loans["lgd"].to_numpy()[loan]
        taken = replace(mismatch, owner=book.group[loan], weight=-lgd * mismatch.weight)
        everyone = Borrowers(credit.groups, Terms.joined([*lent, taken]))
        return everyone.part(credit.individual), everyone.part(credit.pooled)


@shared(version=1)
def exposures(
    exposed: ExposedCurrencies, market: Market, position: Position, book: LoanBook, pairs: PairBooks
) -> Exposures:
    unbooked = position.balance.rows.query("unbooked.fillna(0) != 0")["currency"]
    foreign = filter(market.bank.is_foreign, {*exposed, *position.currencies, *unbooked})
    has_loans = bool(book.rows["is_performing"].any())
    return Exposures(tuple(sorted(foreign)), market, position, pairs, has_loans)
