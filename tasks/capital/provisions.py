"""The provisions that the rules require of the loan book, beside those that it holds."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...models.arrays import Floats, Integers
from ...settings.messages import Message
from ...settings.provision_tables import CASH, PARTS, UNCOVERED, provision_rate
from ...settings.sections import Settings
from ...warehouse.datasets import LOANS
from ...warehouse.declarations import LOCAL_MONEY
from ...warehouse.tables.credit import NOT_STATED
from ...warehouse.tables.provisions import PROVISION_RATES, REQUIRED_PROVISIONS
from ..engine.checks import warn
from ..engine.nodes import Figure, Results, Skipped, analysis, shared
from ..state.book.loans import LoanBook
from ..state.book.security import collateral_worth
from ..state.market.today import Market

_REQUIRED = Figure("provisions_required", "The provisions that the rules require", LOCAL_MONEY)
_SHORTFALL = Figure(
    "provision_shortfall", "By how much those exceed the provisions held, if at all", LOCAL_MONEY
)
_CLASSED_BY = ["currency", "rating", "segment", "credit_type", "collateral_type"]


@dataclass(frozen=True, eq=False)
class ClassedBook:
    """The loan book in classes, whose loans all take the same rates."""

    loans: pd.DataFrame
    classes: pd.DataFrame
    number: Integers
    """Each loan's row of `classes`."""

    def total(self, amounts: Floats | pd.Series) -> Floats:
        return np.bincount(self.number, amounts, len(self.classes))

    def parts(self, market: Market, shares: Floats | float = 1.0) -> pd.DataFrame:
        """Return the `amount` of each `part` of each class, counting so much of each loan.

        Amounts are in local money in this market. Collateral takes no haircut.
        """
        loans = self.loans
        spots = market.prices(list(self.classes["currency"]))[self.number]
        exposure = loans["exposure_ccy"].to_numpy() * spots
        covered = np.minimum(collateral_worth(loans, market), exposure)
        cash = loans["owed_ccy"].clip(lower=0).to_numpy() * spots - exposure
        amounts = (
            (UNCOVERED, exposure - covered),
            (self.classes["collateral_type"], covered),
            (CASH, cash),
        )
        return pd.concat(
            [
                self.classes.assign(part=part, amount=self.total(it * shares))
                for part, it in amounts
            ],
            ignore_index=True,
        )


@shared(version=1, needs=[LOANS])
def classed_book(book: LoanBook) -> ClassedBook:
    groups = book.rows[_CLASSED_BY].groupby(_CLASSED_BY, dropna=False)
    classes = groups.size().index.to_frame(index=False).astype("str")
    unstated = {"segment": NOT_STATED, "credit_type": NOT_STATED, "collateral_type": "other"}
    return ClassedBook(book.rows, classes.fillna(unstated), groups.ngroup().to_numpy())


def rates_of(parts: pd.DataFrame, settings: Settings) -> Floats:
    """Return the rate of each row's `rating`, `credit_type` and `part`, or NaN."""
    keys = parts[["rating", "credit_type", "part"]].itertuples(index=False)
    return np.array([provision_rate(settings, *key) for key in keys], dtype=float)


@analysis(version=1, writes=(REQUIRED_PROVISIONS, PROVISION_RATES, _REQUIRED, _SHORTFALL))
def required_provisions(book: ClassedBook, market: Market, settings: Settings) -> Results:
    if not (settings.credit.provision_rates or settings.provisions.by_type):
        raise Skipped(Message("no_provision_rates"))
    parts = book.parts(market)
    amount, part = parts["amount"], parts["part"]
    parts = parts.assign(
        exposure=amount.where(part != CASH, 0),
        covered=amount.where(~part.isin([UNCOVERED, CASH]), 0),
        cash=amount.where(part == CASH, 0),
        required=(amount * rates_of(parts, settings)).where(amount > 0, 0),
    )
    key = list(REQUIRED_PROVISIONS.key)
    rows = parts.groupby(key)[["exposure", "covered", "cash", "required"]].sum(skipna=False)
    held = book.classes.assign(held=book.total(book.loans["provision_held"]))
    rows = rows.join(held.groupby(key)["held"].sum()).reset_index()
    rows = rows[rows[["exposure", "cash", "held"]].any(axis=1)]
    _warn_of_gaps(parts[amount > 0], settings)

    rated = rows[rows["required"].notna()]
    required = rated["required"].sum() if len(rated) else None
    can_compare = required is not None and book.loans["provision"].notna().any()
    return {
        REQUIRED_PROVISIONS: rows,
        PROVISION_RATES: _rates_in_use(parts, settings),
        _REQUIRED: required,
        _SHORTFALL: max(required - rated["held"].sum(), 0) if can_compare else None,
    }


def _warn_of_gaps(parts: pd.DataFrame, settings: Settings) -> None:
    if unrated := sorted(set(parts["rating"][parts["required"].isna()])):
        warn("provision_rates", Message("provision_rates_missing", ratings=unrated))
    tables = settings.provisions
    if (tables.by_type or tables.unsecured_types) and (parts["credit_type"] == NOT_STATED).any():
        warn("credit_type", Message("credit_type_missing"))


def _rates_in_use(parts: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Return every rating's rates, since a downgrade can take a loan to any of them."""
    # A shock may uncover a loan that is wholly covered today.
    in_use = parts[(parts["amount"] > 0) | (parts["part"] == UNCOVERED)]
    kinds = in_use[["credit_type", "part"]].drop_duplicates()
    kinds = kinds.assign(order=kinds["part"].map(PARTS.index)).sort_values(["credit_type", "order"])
    ratings = pd.DataFrame({"rating": settings.credit.ratings + settings.credit.withdrawn})
    rows = kinds.drop(columns="order").merge(ratings, how="cross")
    return rows.assign(rate=rates_of(rows, settings)).dropna()
