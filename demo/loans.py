"""The made-up bank's loans."""

from datetime import date

import numpy as np
import pandas as pd

from .borrowers import SEGMENTS

PROVISION_RATES = {
    "AAA": 0.005, "AA": 0.005, "A": 0.01, "BBB": 0.015, "BB": 0.03, "B": 0.07, "CCC": 0.2, "D": 0.6,
}  # fmt: skip
_INTEREST = {"MXN": 0.125, "USD": 0.075, "EUR": 0.06}
_LOAN_TO_VALUE = 0.4, 0.85
_UNDRAWN = 0.25
"""Of a credit line, as a share of what is drawn."""
_CONSUMER_LOAN = 20_000
_CREDIT_TYPES = {"corporate": "corporate", "sme": "medium", "retail": "consumer"}


def make_loans(
    random: np.random.Generator,
    borrowers: pd.DataFrame,
    count: int,
    day: date,
    spots: dict[str, float],
) -> pd.DataFrame:
    """Return the loans of the last snapshot. Every borrower has one, and some have several."""
    holder = np.sort(np.resize(random.permutation(len(borrowers)), count))
    holders = borrowers.iloc[holder].reset_index(drop=True)
    segment = SEGMENTS.loc[holders["segment"]].reset_index(drop=True)
    earns_dollars = holders["income_currency"] == "USD"
    dollar_share = segment["dollar_share"].mask(earns_dollars, 0.8) * 0.85
    draw = random.random(count)
    is_firm = holders["segment"] != "retail"
    currency = pd.Series(
        np.select(
            [draw < dollar_share, is_firm & (draw > np.where(earns_dollars, 0.9, 0.985))],
            ["USD", "EUR"],
            "MXN",
        )
    )
    pesos = segment["median"] * np.exp(random.normal(0, 0.9, count))

    amortisation = random.choice(["bullet", "linear", "annuity"], count, p=[0.25, 0.35, 0.4])
    is_bullet = amortisation == "bullet"
    days = np.where(is_bullet, random.integers(30, 720, count), random.integers(180, 1800, count))
    maturity = pd.Series(np.datetime64(day) + days).mask(is_bullet & (random.random(count) < 0.04))
    balance = pesos / currency.map(spots)
    balance = balance.mask(maturity.isna() & (random.random(count) < 0.2), -balance / 100)
    # Firms' unsecured loans state no seniority, and take their sector's LGD.
    unsecured = pd.Series("senior_unsecured", holders.index).mask(is_firm)
    seniority = unsecured.mask(random.random(count) < 0.6, "senior_secured")
    return pd.DataFrame(
        {
            "loan_id": pd.Series(np.arange(count) + 1).map("L{:07}".format),
            "obligor_id": holders["obligor_id"],
            "currency": currency,
            "balance": balance,
            "maturity_date": maturity,
            "amortisation": amortisation,
            "seniority": seniority,
            "payment_months": np.where(is_firm, 3, 1),
            "interest_rate": (currency.map(_INTEREST) + random.uniform(-0.02, 0.03, count)).round(
                4
            ),
            "cash_collateral": (balance.clip(lower=0) * 0.2 * (random.random(count) < 0.05)).round(
                2
            ),
        }
    )


def with_houses(
    random: np.random.Generator, loans: pd.DataFrame, borrowers: pd.DataFrame, pesos: pd.Series
) -> pd.DataFrame:
    """Make households' secured instalment loans mortgages. `pesos` is what each loan owes."""
    households = borrowers.loc[borrowers["segment"] == "retail", "obligor_id"]
    is_mortgage = (
        loans["obligor_id"].isin(households)
        & (loans["seniority"] == "senior_secured")
        & (loans["amortisation"] != "bullet")
    )
    houses = pd.DataFrame(
        {
            "asset_class": "mortgage",
            "collateral_type": "property",
            "collateral_currency": "MXN",
            "collateral_value": (pesos / random.uniform(*_LOAN_TO_VALUE, len(loans))).round(),
        }
    )
    return loans.join(houses[is_mortgage])


def with_lines_and_pools(
    loans: pd.DataFrame, borrowers: pd.DataFrame, pesos: pd.Series
) -> pd.DataFrame:
    """Make firms' bullet loans drawn credit lines, and some households pools of consumers."""
    households = borrowers.loc[borrowers["segment"] == "retail", "obligor_id"]
    is_household, is_bullet = (
        loans["obligor_id"].isin(households),
        loans["amortisation"] == "bullet",
    )
    is_pool = (
        is_household
        & (loans["currency"] == "MXN")
        & (loans["seniority"] == "senior_unsecured")
        & ~loans["obligor_id"].duplicated(keep=False)
        & (pesos >= 2 * _CONSUMER_LOAN)
    )
    return loans.assign(
        undrawn=(loans["balance"].clip(lower=0) * _UNDRAWN)
        .round(2)
        .where(is_bullet & ~is_household),
        pooled_borrowers=(pesos // _CONSUMER_LOAN).where(is_pool).astype("Int64"),
    )


def with_types_and_flags(loans: pd.DataFrame, borrowers: pd.DataFrame) -> pd.DataFrame:
    """Give each loan its credit type, and flag foreign debts of the least tolerant as exposed."""
    holders = borrowers.set_index("obligor_id").loc[loans["obligor_id"]].set_axis(loans.index)
    is_fragile = (holders["income_currency"] == "MXN") & (holders["max_depreciation"] <= 0.3)
    return loans.assign(
        credit_type=holders["segment"]
        .map(_CREDIT_TYPES)
        .mask(loans["asset_class"] == "mortgage", "mortgage"),
        exposed=pd.Series(True, loans.index).where(is_fragile & (loans["currency"] != "MXN")),
    )


def snapshot(loans: pd.DataFrame, ratings: pd.DataFrame, day: date, last_day: date) -> pd.DataFrame:
    """Return the book on an earlier day: less of it was repaid, and ratings were those of then."""
    rated = ratings[ratings["date"] <= day].groupby("obligor_id")["rating"].last()
    rating = loans["obligor_id"].map(rated)
    left_then, left_at_last = (
        (loans["maturity_date"] - pd.Timestamp(when)).dt.days for when in (day, last_day)
    )
    unpaid = (left_then / left_at_last).where(loans["amortisation"] != "bullet", 1.0)
    balance = (loans["balance"] * unpaid).round(2)
    book = loans.assign(
        balance=balance,
        rating=rating,
        provision=(balance.clip(lower=0) * rating.map(PROVISION_RATES)).round(2),
        days_past_due=np.where(rating == "D", 120, 0),
    )
    book.insert(0, "as_of", day)
    return book


def problem_loans(random: np.random.Generator, real_dollar: pd.Series) -> pd.DataFrame:
    """Return made-up shares of overdue dollar loans, which rise after a year of a dear dollar."""
    dearness = real_dollar / real_dollar.rolling(36, min_periods=1).mean() - 1
    strain = dearness.clip(lower=0).ewm(span=24).mean()
    shares = 0.03 * np.exp(25 * strain + random.normal(0, 0.02, len(strain)))
    return shares.round(4).rename("share").tail(37).reset_index().assign(currency="USD")
