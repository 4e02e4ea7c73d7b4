"""The mismatched loans, grouped by the exchange rate that hurts them and ready to price."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ...models.arrays import Floats, Integers
from ...models.market.curves import DAYS_PER_YEAR
from ...models.mismatch.instalments import Schedule
from ...models.mismatch.payoff import Legs
from ...models.mismatch.valuation import Loans
from ...models.options.pricing import WORTH_A_TABLE
from ..context import RunContext, once_a_run
from ..inputs.market import Market
from .classification import classified_book
from .strikes import (
    debts_by_currency,
    earners_legs,
    traders_legs,
    warn_of_doubtful_tolerances,
    with_strikes,
)


@dataclass(frozen=True)
class PairBook:
    base: str
    """The risk currency."""
    quote: str
    rows: pd.DataFrame
    debts: pd.DataFrame
    schedule: Schedule
    table_years: dict[int | None, float | None]
    """By cap, `Loans.table_years`. A part keeps the whole's, and so gives the same numbers."""

    def rate(self, market: Market) -> float:
        return market.spot(self.base) / market.spot(self.quote)

    def loans(
        self, market: Market, cap_days: int | None = None, assumed: Sequence[float] | None = None
    ) -> Loans:
        rows = self.rows
        assumed = tuple(assumed or market.run.settings.mismatch.assumed_tolerances)
        if assumed not in self._earners:
            self._earners[assumed] = earners_legs(rows, assumed)
        traders, debts, positions = self._traders
        legs = Legs.joined(
            [self._earners[assumed], traders_legs(market, traders, debts, positions)]
        )
        return Loans(
            legs.scaled(1 - rows["hedged_share"].fillna(0).to_numpy()[legs.loan]),
            self._schedules.setdefault(cap_days, replace(self.schedule, cap_days=cap_days)),
            asset_volatility=self._asset_volatility,
            asset_correlation=rows["asset_fx_correlation"].fillna(0).to_numpy(),
            income_growth=rows["growth"].to_numpy(),
            table_years=self.table_years.get(cap_days),
        )

    # Every scenario and model needs these again.
    @cached_property
    def _earners(self) -> dict[tuple[float, ...], Legs]:
        return {}

    @cached_property
    def _schedules(self) -> dict[int | None, Schedule]:
        return {}

    @cached_property
    def _traders(self) -> tuple[pd.DataFrame, pd.DataFrame, Integers]:
        at = np.flatnonzero(self.rows["tolerance_source"] == "costs")
        return self.rows.iloc[at], self.debts.iloc[at], at

    @cached_property
    def _asset_volatility(self) -> Floats:
        is_first_kind = ~self.rows["is_put"] & (self.rows["tolerance_source"] != "costs")
        return self.rows["asset_volatility"].where(is_first_kind).fillna(0).to_numpy()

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
    mismatched = book[book["status"] == "mismatched"]
    warn_of_doubtful_tolerances(run, book, mismatched)
    return grouped_by_pair(run, mismatched, book)


def grouped_by_pair(run: RunContext, loans: pd.DataFrame, book: pd.DataFrame) -> list[PairBook]:
    """Prepare these mismatched loans. Their borrowers' debts are those in `book`."""
    books = []
    for _, rows in loans.groupby(["risk_currency", "quote"]):
        base, quote = rows["risk_currency"].iat[0], rows["quote"].iat[0]
        for currency in (base, quote):
            Market(run).spot(currency)
        debts = debts_by_currency(book, rows["obligor_id"])
        rows = with_strikes(run, rows, debts, base, quote)
        schedule = _schedule(run, rows)
        caps = (None, run.settings.mismatch.horizon_days)
        tables = {cap: _table_years(replace(schedule, cap_days=cap)) for cap in caps}
        books.append(PairBook(base, quote, rows, debts, schedule, tables))
    return books


def _table_years(schedule: Schedule) -> float | None:
    if schedule.distinct_payments.sum() < WORTH_A_TABLE:
        return None
    return float(schedule.capped_days.max()) / DAYS_PER_YEAR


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
