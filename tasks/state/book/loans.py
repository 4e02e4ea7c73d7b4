"""The loan book on the run's date."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from ....models.arrays import Integers
from ....models.mismatch.instalments import Schedule
from ....settings import sections
from ....warehouse.datasets import BORROWER_COLUMNS, LOANS
from ....warehouse.sql import literal, memory_database
from ...engine.batches import Batches
from ...engine.memo import memoised
from ...engine.nodes import shared
from ..market.today import Market
from .asset_classes import is_retail
from .classification import classified
from .columns import BOOK_COLUMNS
from .security import seniorities, warn_of_unknown_seniorities, with_security
from .splitting import LoanRows
from .words import word_counts

_DEFAULT_DAYS_PAST_DUE = 90
# Core systems write "never" as a date in 9999, 2999 or the like.
_NEVER = pd.Timedelta(days=36_525)
# A negative rate over a long period could otherwise take more than the whole balance.
_LEAST_PERIOD_RATE = -0.5


@dataclass(frozen=True, eq=False)
class LoanBook:
    """The latest snapshot of loans, or a batch of it. It is empty if no loans are loaded."""

    rows: pd.DataFrame
    """A row a loan, in order of id: the columns of `loans`, filled from the loan's borrower where
    empty, and the derived ones. A loan keeps its index in every batch."""
    own_columns: pd.DataFrame
    """The bank's own columns of its file, as text, on the same index."""
    as_of: date
    open_ended_days: int

    @memoised
    def mismatched_pairs(self, status: str = "mismatched") -> dict[tuple[str, str], Integers]:
        """Return the positions of mismatched loans by risk currency and quote.

        They are the performing ones, or else those whose `status` is "defaulted".
        """
        positions = np.flatnonzero((self.rows["status"] == status) & (self.rows["kind"] != ""))
        pairs = self.rows[["risk_currency", "quote"]].iloc[positions]
        groups: dict[Any, Any] = pairs.groupby(list(pairs.columns)).indices
        return {pair: positions[among] for pair, among in sorted(groups.items())}

    def schedule(self, loans: pd.DataFrame) -> Schedule:
        """Return when some of these loans fall due. An annuity with no interest rate is linear."""
        assumed_end = pd.Timestamp(self.as_of) + pd.Timedelta(days=self.open_ended_days)
        maturity = loans["maturity_date"].mask(loans["is_open_ended"], assumed_end)
        amortises = loans["amortisation"].isin(["linear", "annuity"]) & ~loans["is_open_ended"]
        months = loans["payment_months"].fillna(1).where(amortises, 0).to_numpy(np.int64)
        interest = loans["interest_rate"].where(loans["amortisation"] == "annuity").fillna(0)
        return Schedule(
            maturity.to_numpy().astype("datetime64[D]"),
            months,
            period_rate=np.maximum(interest.to_numpy() * months / 12, _LEAST_PERIOD_RATE),
            snapshot=self.as_of if loans.empty else loans["as_of"].iat[0].date(),
            today=self.as_of,
        )


@shared(version=2)
def loan_book(
    stated: Batches[LoanRows], market: Market, credit: sections.Credit, mismatch: sections.Mismatch
) -> Batches[LoanBook]:
    def book(batch: LoanRows) -> LoanBook:
        rows = completed(batch.loans[LOANS.schema.names], batch.obligors, market, credit)
        own_columns = batch.loans.drop(columns=LOANS.schema.names)
        return LoanBook(rows, own_columns, market.as_of, mismatch.open_ended_days)

    books = stated.kept(book)
    warn_of_unknown_seniorities(books.added(lambda it: word_counts(seniorities(it.rows))), credit)
    return books


def completed(
    loans: pd.DataFrame, obligors: pd.DataFrame, market: Market, credit: sections.Credit
) -> pd.DataFrame:
    """Turn rows of `loans` into rows of the book."""
    borrowers = obligors.set_index("obligor_id")
    stated = [column.name for column in BORROWER_COLUMNS if borrowers[column.name].notna().any()]
    if stated:
        theirs = borrowers[stated].reindex(loans["obligor_id"]).set_axis(loans.index)
        loans = loans.assign(**{name: loans[name].fillna(theirs[name]) for name in stated})

    spot = market.spots(loans["currency"])
    committed = loans["undrawn"].fillna(0) * loans["ccf"].fillna(credit.ccf)
    owed = loans["balance"] + loans["accrued_interest"].fillna(0) + committed
    is_written_off = loans["written_off"].eq(True)
    owed = owed.mask(is_written_off, 0.0)
    exposure = (owed - loans["cash_collateral"].fillna(0)).clip(lower=0)
    with memory_database() as database:
        database.register("loans", loans[["rating", "days_past_due", "written_off"]])
        found = database.sql(f"SELECT {default_condition(credit)} AS met FROM loans").fetchnumpy()
    in_default = np.asarray(found["met"], dtype=bool)
    loans = loans.assign(
        provision=loans["provision"].mask(is_written_off),
        spot=spot,
        borrowers=loans["pooled_borrowers"].fillna(1).astype(np.int64),
        owed_ccy=owed,
        exposure_ccy=exposure,
        exposure=exposure * spot,
        in_default=in_default,
        is_retail=is_retail(loans, credit),
        is_performing=~in_default & (owed >= 0),
        is_open_ended=~(loans["maturity_date"] <= loans["as_of"] + _NEVER),
    )
    return classified(with_security(loans, market, credit), market.bank)[BOOK_COLUMNS]


def default_condition(credit: sections.Credit) -> str:
    """Return the definition of default, as SQL on `loans`: for today's book and for past ones."""
    ratings = ", ".join(map(literal, credit.defaults))
    return (
        f"coalesce(rating IN ({ratings}) OR days_past_due > {_DEFAULT_DAYS_PAST_DUE} "
        "OR written_off::BOOLEAN, false)"
    )
