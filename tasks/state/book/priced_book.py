"""The mismatched loans with the market and the models that price them, before or after a shock."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain
from typing import Self

import numpy as np
import pandas as pd

from ....models.arrays import Floats, floats
from ....models.mismatch.valuation import Pricing, loan_values
from ....models.options.pricing import WORTH_A_TABLE
from ....settings import sections
from ...engine.batches import Batches
from ...engine.nodes import Skipped, shared
from ..market.today import Market, Shock
from .client_forwards import ClientForwards
from .pair_books import QUICK_TABLE, PairBook
from .pair_models import PairModel, PairModels
from .pairs import DefaultedPairs, PairBooks
from .security import covered_share, loss_given_default, provisions

ROUNDING = 1e-9
"""A loss below this share of the total is not listed."""

_IDS = ["loan_id", "obligor_id", "currency", "borrowers"]
_AMOUNTS = ["value_ccy", "shortfall_ccy", "loss"]


@dataclass(frozen=True, eq=False)
class PricedBook:
    market: Market
    pairs: Sequence[PairBook]
    """The performing loans, or else the `defaulted` ones."""
    defaulted_pairs: Sequence[PairBook]
    clients: ClientForwards
    models: PairModels

    @property
    def settings(self) -> sections.Mismatch:
        return self.models.settings

    def shocked(self, shock: Shock) -> Self:
        """Return the book after a shock: rates move, and strikes stay."""
        return replace(self, market=self.market.shocked(shock))

    @property
    def defaulted(self) -> Self:
        """The mismatched loans that are in default, as a book of their own."""
        return replace(self, pairs=self.defaulted_pairs, defaulted_pairs=())

    def model(self, pair: PairBook, name: str) -> PairModel:
        return self.models.of(pair.base, pair.quote)[name]

    def pricing(self, pair: PairBook, name: str) -> Pricing:
        market, model = self.market, self.model(pair, name).model
        curves = (market.required_curve(c, "mismatched loans") for c in (pair.quote, pair.base))
        volatility = floats(model.volatility) * market.shock.volatility_factor
        return Pricing(replace(model, volatility=volatility), pair.rate(market), *curves)

    def worth_a_table(self, model: str) -> int:
        """Return how many options are worth a price table under this model, in a run."""
        return WORTH_A_TABLE if model == self.settings.model else QUICK_TABLE

    def stressed_amounts(self, model: str, table_from: int = WORTH_A_TABLE) -> Floats:
        """Return the rows `value_ccy`, `shortfall_ccy` and `loss`, with a column a loan.

        Terms are capped at `mismatch.horizon_days`. `LoanListing` labels the result.
        """
        amounts = [self._stressed(pair, model, table_from) for pair in self.pairs]
        return np.hstack([np.empty((len(_AMOUNTS), 0)), *amounts])

    def stressed_loans(self, model: str, table_from: int = WORTH_A_TABLE) -> pd.DataFrame:
        """Return those amounts as a row a loan, the defaulted ones too, with `in_default`."""
        return pd.concat(
            LoanListing(book.pairs)
            .by_loan(book.stressed_amounts(model, table_from))
            .assign(in_default=book is not self)
            for book in (self, self.defaulted)
        )

    def losses_by_currency(self, model: str) -> pd.Series:
        """Return the total `loss` in each loan currency, with no row made for each loan."""
        amounts = self.stressed_amounts(model, QUICK_TABLE)
        return LoanListing(self.pairs).by_currency(amounts)["loss"]

    def _stressed(self, pair: PairBook, model: str, table_from: int) -> Floats:
        rows, market, spots = pair.rows, self.market, pair.spots(self.market)
        exposure = (
            rows["exposure_ccy"].to_numpy() + self.clients.added_exposure(rows, market) / spots
        )
        loans = pair.loans(market, pair.capped, table_from, exposure)
        share = pair.share(loan_values(loans, self.pricing(pair, model)).value, market)
        if (in_default := rows["in_default"].to_numpy()).any():
            lgd = loss_given_default(rows, covered_share(rows, market, exposure * spots))
            share = np.maximum(share, lgd * in_default)
        shortfall = exposure * share - provisions(rows, market, spots) / spots
        return np.array([exposure * share, shortfall, np.maximum(shortfall, 0) * spots])


@shared(version=2)
def priced_book(
    market: Market,
    pairs: Batches[PairBooks],
    defaulted: Batches[DefaultedPairs],
    clients: ClientForwards,
    models: PairModels,
) -> Batches[PricedBook]:
    # Estimated now, or else each batch would do it again.
    for pair in pairs.union(lambda *both: ((it.base, it.quote) for it in chain(*both)), defaulted):
        with suppress(Skipped):
            models.of(*pair)
    return pairs.kept(lambda own, bad: PricedBook(market, own, bad, clients, models), defaulted)


class LoanListing:
    """Labels the `stressed_amounts` of the same books, and puts them in the loan book's order."""

    def __init__(self, books: Sequence[PairBook]) -> None:
        ids = pd.concat([book.rows[_IDS] for book in books] or [pd.DataFrame(columns=_IDS)])
        self._order = np.argsort(ids.index, kind="stable")
        self._ids = ids if ids.index.is_monotonic_increasing else ids.iloc[self._order]
        self._codes, self._currencies = self._ids["currency"].factorize(sort=True)

    def by_loan(self, amounts: Floats) -> pd.DataFrame:
        return self._ids.assign(**dict(zip(_AMOUNTS, amounts[:, self._order], strict=True)))

    def by_currency(self, amounts: Floats) -> pd.DataFrame:
        sums = [np.bincount(self._codes, each[self._order]) for each in amounts]
        index = pd.Index(self._currencies, name="currency")
        return pd.DataFrame(floats(sums).T, index=index, columns=_AMOUNTS)


def losses_by_borrower(loans: pd.DataFrame) -> pd.Series:
    """Add up the rows of `LoanListing.by_loan` that lose more than rounding.

    A pooled row gives the loss of one of its borrowers, so that it does not pass for a giant.
    """
    losers = loans[loans["loss"] > ROUNDING * loans["loss"].sum()]
    each = (losers["loss"] / losers["borrowers"]).astype(float).rename("loss")
    return each.groupby(losers["obligor_id"], sort=False).sum()


def largest_losses(by_borrower: pd.Series, count: int) -> pd.Series:
    """Return the largest of `losses_by_borrower`. Equal ones go in order of id."""
    return by_borrower.nlargest(count, keep="all").sort_index().nlargest(count)
