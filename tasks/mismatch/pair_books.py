"""The mismatched loans, grouped by the exchange rate that hurts them and ready to price."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...models.arrays import Floats
from ...models.mismatch.instalments import Schedule
from ...models.mismatch.valuation import Loans
from ..context import RunContext, once_a_run
from ..inputs.market import Market
from .classification import classified_book
from .strikes import debts_by_currency, payoff_legs, with_strikes

# Core systems write "never" as a date in 9999, 2999 or the like.
_NEVER = pd.Timedelta(days=36_525)


@dataclass(frozen=True)
class PairBook:
    base: str
    """The risk currency."""
    quote: str
    rows: pd.DataFrame
    debts: pd.DataFrame
    schedule: Schedule

    def rate(self, market: Market) -> float:
        return market.spot(self.base) / market.spot(self.quote)

    def loans(
        self, market: Market, cap_days: int | None = None, assumed: Sequence[float] | None = None
    ) -> Loans:
        rows = self.rows
        assumed = assumed or market.run.settings.mismatch.assumed_tolerances
        is_first_kind = ~rows["is_put"] & (rows["tolerance_source"] != "costs")
        return Loans(
            payoff_legs(market, rows, self.debts, assumed),
            replace(self.schedule, cap_days=cap_days),
            asset_volatility=rows["asset_volatility"].where(is_first_kind).fillna(0).to_numpy(),
            asset_correlation=rows["asset_fx_correlation"].fillna(0).to_numpy(),
            income_growth=rows["growth"].to_numpy(),
        )

    def notional(self) -> Floats:
        """Return the exposure in the units that the legs are stated per."""
        rows = self.rows
        return np.where(rows["owes_local"], rows["exposure"], rows["exposure_ccy"])

    def share(self, value: Floats, market: Market) -> Floats:
        """Turn the legs' value into f, a share of the exposure."""
        return np.where(self.rows["owes_local"], value, value / self.rate(market))

    def where(self, chosen: pd.Series) -> "PairBook":
        at = np.flatnonzero(chosen)
        rows, debts = self.rows.iloc[at], self.debts.iloc[at]
        return replace(self, rows=rows, debts=debts, schedule=self.schedule[at])


@once_a_run
def pair_books(run: RunContext) -> list[PairBook]:
    book = classified_book(run)
    return grouped_by_pair(run, book[book["status"] == "mismatched"], book)


def grouped_by_pair(run: RunContext, loans: pd.DataFrame, book: pd.DataFrame) -> list[PairBook]:
    """Prepare these mismatched loans. Their borrowers' debts are those in `book`."""
    books = []
    for _, rows in loans.groupby(["risk_currency", "quote"]):
        base, quote = rows["risk_currency"].iat[0], rows["quote"].iat[0]
        for currency in (base, quote):
            Market(run).spot(currency)
        debts = debts_by_currency(book, rows["obligor_id"])
        rows = with_strikes(run, rows, debts, base, quote)
        is_open = rows["maturity_date"].isna() | (rows["maturity_date"] > rows["as_of"] + _NEVER)
        rows = rows.assign(is_open_ended=is_open)
        books.append(PairBook(base, quote, rows, debts, _schedule(run, rows)))
    return books


def _schedule(run: RunContext, rows: pd.DataFrame) -> Schedule:
    assumed_end = pd.Timestamp(run.as_of) + pd.Timedelta(days=run.settings.mismatch.open_ended_days)
    maturity = rows["maturity_date"].mask(rows["is_open_ended"], assumed_end)
    amortises = rows["amortisation"].isin(["linear", "annuity"]) & ~rows["is_open_ended"]
    months = rows["payment_months"].fillna(1).where(amortises, 0).to_numpy(np.int64)
    interest = rows["interest_rate"].where(rows["amortisation"] == "annuity").fillna(0)
    return Schedule(
        maturity.to_numpy().astype("datetime64[D]"),
        months,
        period_rate=interest.to_numpy() * months / 12,
        snapshot=rows["as_of"].iat[0].date(),
        today=run.as_of,
    )
