"""The loan book as sums of the parts that provisions apply to.

Each shared value here is a table of sums, so those of a book's batches can simply be stacked.
"""

from dataclasses import dataclass
from functools import partial
from typing import NewType, Self

import numpy as np
import pandas as pd

from ...models.arrays import Floats, Integers
from ...settings.provision_tables import CASH, UNCOVERED
from ...settings.sections import Settings
from ...warehouse.datasets import LOANS
from ...warehouse.tables.credit import NOT_STATED
from ..engine.batches import Batches
from ..engine.nodes import shared
from ..state.book.loans import LoanBook
from ..state.book.security import collateral_worth
from ..state.market.today import Market
from ..state.scenarios import Scenarios
from .exposed import downgrading, exposed_shares

LoanParts = NewType("LoanParts", pd.DataFrame)
"""By currency, rating, segment, credit type and `part`: today's `amount`. The uncovered part's
row also has the provisions `held`, and how many of its loans state one, `with_provision`."""

ShockedParts = NewType("ShockedParts", pd.DataFrame)
"""By those labels, `scenario` and `is_exposed`: `amount_today` and `amount_after`."""

_CLASSED_BY = ["currency", "rating", "segment", "credit_type", "collateral_type"]


@dataclass(frozen=True, eq=False)
class _ClassedBook:
    """The loan book in classes, whose loans all take the same rates."""

    loans: pd.DataFrame
    classes: pd.DataFrame
    number: Integers
    """Each loan's row of `classes`."""

    @classmethod
    def of(cls, loans: pd.DataFrame) -> Self:
        groups = loans[_CLASSED_BY].groupby(_CLASSED_BY, dropna=False)
        classes = groups.size().index.to_frame(index=False).astype("str")
        unstated = {"segment": NOT_STATED, "credit_type": NOT_STATED, "collateral_type": "other"}
        return cls(loans, classes.fillna(unstated), groups.ngroup().to_numpy().astype(np.int64))

    def total(self, amounts: Floats | pd.Series) -> Floats:
        return np.bincount(self.number, amounts, len(self.classes)).astype(float)

    def parts(self, market: Market, shares: Floats | float = 1.0) -> pd.DataFrame:
        """Return the `amount` of each `part` of each class, counting so much of each loan.

        Amounts are in local money in this market. Collateral takes no haircut. The uncovered
        parts come first, in the order of the classes.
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
def loan_parts(books: Batches[LoanBook], market: Market) -> LoanParts:
    return LoanParts(pd.concat(books.map(partial(_parts, market)), ignore_index=True))


def _parts(market: Market, book: LoanBook) -> pd.DataFrame:
    classed = _ClassedBook.of(book.rows)
    parts = classed.parts(market)
    by_loan = {
        "held": book.rows["provision_held"],
        "with_provision": book.rows["provision"].notna(),
    }
    totals = pd.DataFrame({name: classed.total(it) for name, it in by_loan.items()})
    return parts.join(totals.reindex(parts.index, fill_value=0.0))


@shared(version=1, needs=[LOANS])
def shocked_parts(
    books: Batches[LoanBook], market: Market, shocks: Scenarios, settings: Settings
) -> ShockedParts:
    markets = {it.name: market.shocked(shocks[it.name]) for it in downgrading(settings, shocks)}
    return ShockedParts(pd.concat(books.map(partial(_shocked, market, markets)), ignore_index=True))


def _shocked(market: Market, by_scenario: dict[str, Market], book: LoanBook) -> pd.DataFrame:
    classed, blocks = _ClassedBook.of(book.rows), []
    for scenario, shocked in by_scenario.items():
        exposed = exposed_shares(book.rows, market, shocked)
        for is_exposed, shares in ((True, exposed), (False, 1 - exposed)):
            today = classed.parts(market, shares).rename(columns={"amount": "amount_today"})
            after = classed.parts(shocked, shares)["amount"]
            blocks.append(
                today.assign(amount_after=after, scenario=scenario, is_exposed=is_exposed)
            )
    return pd.concat(blocks)
