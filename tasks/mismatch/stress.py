"""The mismatched book after a shock: spot moves, strikes stay, and terms are capped."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...models.arrays import Floats, floats
from ...models.mismatch.valuation import loan_values
from ...models.options.pricing import WORTH_A_TABLE
from ...warehouse.tables.mismatch import LOAN_STRESS, MISMATCH_PARAMETERS, MISMATCH_STRESS
from ..analysis import Analysis, Tables
from ..context import RunContext
from ..inputs.market import Market, Shock
from .pair_books import PairBook
from .parameters import MODEL_NAMES, pricing
from .scenarios import scenario_markets
from .valuation import book_parts, worth_a_table

_IDS = ["loan_id", "obligor_id", "currency"]
_AMOUNTS = ["value_ccy", "shortfall_ccy", "loss"]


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


def stressed_amounts(
    market: Market, books: Sequence[PairBook], model: str, table_from: int = WORTH_A_TABLE
) -> Floats:
    """Return the rows `value_ccy`, `shortfall_ccy` and `loss`, with a column a loan."""
    nothing = np.empty((len(_AMOUNTS), 0))
    return np.hstack([nothing, *(_stressed(market, book, model, table_from) for book in books)])


def losses_by_borrower(loans: pd.DataFrame) -> pd.Series:
    """Add up the rows of `LoanListing.by_loan` that lose more than rounding."""
    losers = loans.loc[loans["loss"] > 1e-9 * loans["loss"].sum(), ["obligor_id", "loss"]]
    return losers.groupby("obligor_id", sort=False)["loss"].sum()


def _stressed(market: Market, book: PairBook, model: str, table_from: int) -> Floats:
    loans = book.loans(market, capped=True, table_from=table_from)
    values = loan_values(loans, pricing(market, book, model))
    value = book.rows["exposure_ccy"].to_numpy() * book.share(values.value, market)
    shortfall = value - np.nan_to_num(book.rows["provision"].to_numpy())
    return np.array([value, shortfall, np.maximum(shortfall, 0) * book.spots(market)])


def _under_each_model(run: RunContext, part: tuple[Shock, list[PairBook]]) -> dict[str, Floats]:
    shock, books = part
    return {
        model: stressed_amounts(Market(run, shock), books, model, worth_a_table(run, model))
        for model in MODEL_NAMES
    }


def _compute(run: RunContext) -> Tables:
    listing = LoanListing([book for books in book_parts(run) for book in books])
    by_loan, by_currency = [], []
    for scenario, market in scenario_markets(run).items():
        parts = run.map(_under_each_model, [(market.shock, books) for books in book_parts(run)])
        for model in MODEL_NAMES:
            amounts = np.hstack([part[model] for part in parts])
            by_currency.append(listing.by_currency(amounts).assign(scenario=scenario, model=model))
            if model == run.settings.mismatch.model:
                loans = listing.by_loan(amounts).drop(columns="obligor_id")
                by_loan.append(loans.assign(scenario=scenario))
    return {LOAN_STRESS: pd.concat(by_loan), MISMATCH_STRESS: pd.concat(by_currency).reset_index()}


ANALYSIS = Analysis(
    "mismatch_stress", 2, _compute, (LOAN_STRESS, MISMATCH_STRESS), needs=(MISMATCH_PARAMETERS,)
)
