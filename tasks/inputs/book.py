"""The loan book on the run's date, and which currencies the bank deals in."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd

from ...models.mismatch.instalments import Schedule
from ...warehouse.datasets import BALANCE, BORROWER_COLUMNS, DERIVATIVES, LOANS, OBLIGORS
from ...warehouse.declarations import Dataset
from ..context import RunContext, once_a_run
from .market import Market

DEFAULT_DAYS_PAST_DUE = 90
# Core systems write "never" as a date in 9999, 2999 or the like.
_NEVER = pd.Timedelta(days=36_525)
# A negative rate over a long period could otherwise take more than the whole balance.
_LEAST_PERIOD_RATE = -0.5


@once_a_run
def loan_book(run: RunContext) -> pd.DataFrame:
    """Return the latest loans in order of id, as `with_borrowers` completes them."""
    return with_borrowers(run, run.rows(LOANS)[LOANS.schema.names])


def with_borrowers(run: RunContext, loans: pd.DataFrame) -> pd.DataFrame:
    """Fill each loan's empty columns from its borrower's, and add:

    - `spot`: the local price of its currency;
    - `exposure_ccy`, `exposure`: the balance less cash collateral, never below zero;
    - `in_default`: by rating, by days past due, or written off;
    - `is_performing`: neither in default nor a credit balance;
    - `is_open_ended`: with no maturity, or one over a century away.
    """
    borrowers = run.rows(OBLIGORS).set_index("obligor_id")
    stated = [column.name for column in BORROWER_COLUMNS if borrowers[column.name].notna().any()]
    if stated:
        theirs = borrowers[stated].reindex(loans["obligor_id"]).set_axis(loans.index)
        loans = loans.assign(**{name: loans[name].fillna(theirs[name]) for name in stated})

    spot = Market(run).spots(loans["currency"])
    exposure = (loans["balance"] - loans["cash_collateral"].fillna(0)).clip(lower=0)
    in_default = (
        loans["rating"].isin(run.settings.credit.defaults)
        | (loans["days_past_due"] > DEFAULT_DAYS_PAST_DUE)
        | loans["written_off"].eq(True)
    )
    return loans.assign(
        spot=spot,
        exposure_ccy=exposure,
        exposure=exposure * spot,
        in_default=in_default,
        is_performing=~in_default & (loans["balance"] >= 0),
        is_open_ended=~(loans["maturity_date"] <= loans["as_of"] + _NEVER),
    )


def repayment_schedule(run: RunContext, loans: pd.DataFrame) -> Schedule:
    """Say when these loans of one snapshot fall due. An annuity with no interest rate is linear."""
    assumed_end = pd.Timestamp(run.as_of) + pd.Timedelta(days=run.settings.mismatch.open_ended_days)
    maturity = loans["maturity_date"].mask(loans["is_open_ended"], assumed_end)
    amortises = loans["amortisation"].isin(["linear", "annuity"]) & ~loans["is_open_ended"]
    months = loans["payment_months"].fillna(1).where(amortises, 0).to_numpy(np.int64)
    interest = loans["interest_rate"].where(loans["amortisation"] == "annuity").fillna(0)
    return Schedule(
        maturity.to_numpy().astype("datetime64[D]"),
        months,
        period_rate=np.maximum(interest.to_numpy() * months / 12, _LEAST_PERIOD_RATE),
        snapshot=run.as_of if loans.empty else loans["as_of"].iat[0].date(),
        today=run.as_of,
    )


def looked_up(words: pd.Series, table: Mapping[str, float]) -> pd.Series:
    """Return each word's number, or NaN. `Series.map` would make a Python string of every row."""
    codes, distinct = words.factorize()
    numbers = np.array([*(table.get(word, np.nan) for word in distinct), np.nan])
    return pd.Series(numbers[codes], index=words.index)


def whole_snapshots(run: RunContext, dataset: Dataset) -> list[date]:
    """Return the dates with all their parts. In the others, absent borrowers have not left."""
    partial = run.inputs.missing_parts(dataset)
    return [day for day in run.inputs.snapshots(dataset) if day not in partial]


@once_a_run
def held_currencies(run: RunContext) -> list[str]:
    """Return the currencies and indexed units of the balance sheet, the loans and the trades."""
    balance, trades = run.rows(BALANCE), run.rows(DERIVATIVES)
    columns = (
        balance.loc[(balance["assets"] != 0) | (balance["liabilities"] != 0), "currency"],
        run.rows(LOANS)["currency"],
        trades["currency"],
        trades["counter_currency"].dropna(),
    )
    held = {currency for column in columns for currency in column.unique()}
    return sorted(held - {run.settings.bank.currency})
