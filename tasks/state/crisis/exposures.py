"""The position and the loan book as functions of next year's exchange rates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from ....models.arrays import Floats, Integers, floats
from ....models.crisis.defaults import Borrowers
from ....models.crisis.terms import Terms
from ....models.market.portfolio import LOCAL, Portfolio
from ...engine.batches import Batches
from ...engine.memo import memoised
from ...engine.nodes import shared
from ..book.loans import LoanBook
from ..book.pairs import PairBooks, PairTotals
from ..credit.portfolio import BatchGroups, CreditPortfolio
from ..market.returns import Currencies
from ..market.today import Market
from ..position.holdings import Position
from ..scenarios import ExposedCurrencies

LARGE_BOOK = 50_000
"""With more mismatched loans than this, near strikes are joined."""


@dataclass(frozen=True, eq=False)
class Exposures:
    currencies: Currencies
    """The foreign currencies that the bank or its borrowers are exposed to: a column each."""
    market: Market
    position: Position
    pairs: Batches[PairBooks]
    totals: PairTotals
    has_loans: bool
    """Whether any loan is performing."""

    def column(self, currency: str) -> int:
        """Return a currency's column of the growth. Local and indexed units share the last."""
        return self._layout.column(currency)

    @property
    def _layout(self) -> "_Layout":
        return _Layout(self.currencies, self.market, self.totals["rows"].sum() > LARGE_BOOK)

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
        """What all mismatched borrowers could not pay a year ahead, at that year's rates."""
        return self._layout.joined(self.pairs.map(self._layout.ownerless))

    def borrowers(self, credit: CreditPortfolio) -> tuple[Borrowers, Borrowers]:
        """Return what defaults lose: of the groups simulated one by one, and of the pool."""
        layout, (pool, classes) = self._layout, credit.pool
        parts = credit.batches.map(partial(layout.default_costs, classes), self.pairs)
        large, small = zip(*parts, strict=True)
        return (
            Borrowers(credit.groups.part(credit.individual), Terms.joined(large)),
            Borrowers(pool, layout.joined(small)),
        )


@dataclass(frozen=True, eq=False)
class _Layout:
    """How a batch's loans become terms."""

    currencies: Currencies
    market: Market
    is_large: bool

    def column(self, currency: str) -> int:
        is_foreign = self.market.bank.is_foreign(currency)
        return self.currencies.index(currency) if is_foreign else len(self.currencies)

    def joined(self, parts: Sequence[Terms]) -> Terms:
        return Terms.joined(parts).merged() if self.is_large else Terms.joined(parts)

    def mismatch(self, pairs: PairBooks) -> Terms:
        """`owner` is the loan's index in the loan book."""
        market, parts = self.market, []
        for book in pairs:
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

    def ownerless(self, pairs: PairBooks) -> Terms:
        terms = self.mismatch(pairs)
        return self.joined([replace(terms, owner=0 * terms.owner)])

    def default_costs(
        self, classes: Integers, batch: BatchGroups, pairs: PairBooks
    ) -> tuple[Terms, Terms]:
        """Return what a default loses, for one batch's drawn borrowers and for its pooled ones.

        A drawn one's `owner` is its place in `CreditPortfolio.individual`, and a pooled one's is
        its class.
        """
        book, local = batch.book, len(self.currencies)
        code, names = pd.factorize(book.loans["currency"])
        column = np.array([self.column(name) for name in names])[code]
        lent = []
        for currency in np.unique(column):
            owed = book.by_group(book.loans["net_exposure"].to_numpy() * (column == currency))
            groups = np.flatnonzero(owed)
            lent.append(Terms.of(groups, currency, local, owed[groups], 1.0, 0.0))

        mismatch = self.mismatch(pairs)
        loan = book.loans.index.get_indexer(pd.Index(mismatch.owner))
        # What the mismatch has already taken cannot be lost again in default.
        lgd = book.loans["lgd"].to_numpy()[loan]
        taken = replace(mismatch, owner=book.group[loan], weight=-lgd * mismatch.weight)
        everyone = Borrowers(batch.groups, Terms.joined([*lent, taken]))
        large, small = (everyone.part(it).costs for it in (batch.individual, batch.pooled))
        class_of = classes[batch.rows[batch.pooled.rows]].astype(np.int64)
        small = self.joined([replace(small, owner=class_of[small.owner])])
        return replace(large, owner=batch.entries[large.owner]), small


@shared(version=2)
def exposures(
    exposed: ExposedCurrencies,
    market: Market,
    position: Position,
    books: Batches[LoanBook],
    pairs: Batches[PairBooks],
    totals: PairTotals,
) -> Exposures:
    unbooked = position.balance.rows.query("unbooked.fillna(0) != 0")["currency"]
    foreign = filter(market.bank.is_foreign, {*exposed, *position.currencies, *unbooked})
    has_loans = any(books.map(lambda book: book.rows["is_performing"].any()))
    return Exposures(tuple(sorted(foreign)), market, position, pairs, totals, has_loans)
