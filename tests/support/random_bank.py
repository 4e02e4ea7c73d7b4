"""A seeded bank whose loans mix every source of tolerance and every kind of security."""

import numpy as np
import pandas as pd
from bank import TODAY, in_days, loan
from mismatched import balance

RATINGS = ["A", "BBB", "BB", "B", "CCC", "D"]
AMOUNTS = ["balance", "accrued_interest", "undrawn", "cash_collateral", "provision"]
"""In the loan's currency."""
SETTINGS = """
[inputs]
pinned_rates = { UYU = 0.09, USD = 0.04 }
[mismatch]
model = "black_scholes"
income_growth = 0.06
rating_tolerances = { A = 0.6, BBB = 0.4, BB = 0.2, B = 0.1, CCC = 0.05 }
segment_tolerances = { sme = 0.15 }
[mismatch.currency.USD]
volatility = 0.12
[[stress]]
name = "fall"
depreciation = -0.3
[[stress]]
name = "crisis"
depreciation = 1.0
"""


def random_inputs(seed, count=60):
    """Return the rows of each dataset. Every loan has a borrower of its own."""
    random = np.random.default_rng(seed)
    days = pd.date_range(end=TODAY, periods=37, freq="ME").date
    rates = 30 * np.exp(random.normal(0.008, 0.02, len(days)).cumsum())
    prices = 100 * np.exp(random.normal(0.006, 0.003, len(days)).cumsum())
    spot = rates[-1]
    loans = pd.DataFrame([_random_loan(random, at, spot) for at in range(count)])
    dollars, pesos = 1.3 * loans.groupby("currency").balance.sum()[["USD", "UYU"]]
    capital = 0.3 * (pesos + dollars * spot)
    sheet = ("UYU", pesos + capital, pesos, 0.7), ("USD", dollars, 0.98 * dollars, 0.8)
    return {
        "fx": pd.DataFrame({"date": days, "base": "USD", "quote": "UYU", "rate": rates}),
        "indices": pd.DataFrame({"date": days, "currency": "UYU", "value": prices}),
        "loans": loans,
        "balance": pd.DataFrame(balance(*sheet)),
    }


def _random_loan(random, number, spot):
    currency, income = [("USD", "UYU"), ("UYU", "USD"), ("USD", "USD"), ("UYU", "UYU")][
        random.choice(4, p=[0.6, 0.3, 0.05, 0.05])
    ]
    price = {"USD": spot, "UYU": 1.0}
    pesos = random.uniform(10_000, 100_000)
    owed, pledged_in = pesos / price[currency], random.choice(["UYU", "USD"])
    margin = random.uniform(1, 1.5)
    tolerance = [
        {"max_depreciation": margin - 1},
        {"breakeven_rate": spot * margin if currency == "USD" else spot / margin},
        {"debt_capacity": pesos * margin / price[income]},
        {},
        {"rating": "NR", "segment": "sme"},
        {"rating": "NR"},
    ][number % 6]
    optional = [
        {"assessed_on": in_days(-int(random.integers(40, 900)))},
        {"originated_on": in_days(-int(random.integers(40, 900)))},
        {"accrued_interest": 0.02 * owed},
        {"undrawn": 0.4 * owed},
        {"cash_collateral": 0.1 * owed},
        {"provision": random.uniform(0, 0.1) * owed},
        {"hedged_share": random.uniform(0, 0.6)},
        {"lgd": random.uniform(0.1, 0.8)},
        {"seniority": random.choice(["senior_secured", "subordinated"])},
        {
            "collateral_value": random.uniform(0.2, 2) * pesos / price[pledged_in],
            "collateral_currency": pledged_in,
            "collateral_type": random.choice(["property", "liquid", "other"]),
        },
    ]
    row = loan(
        number,
        currency=currency,
        income_currency=income,
        balance=owed,
        rating=random.choice(RATINGS),
        maturity_date=in_days(int(random.integers(30, 1800))),
        amortisation=random.choice(["bullet", "linear", "annuity"]),
        payment_months=6,
        interest_rate=0.08,
    )
    for columns in optional:
        if random.random() < 0.45:
            row |= columns
    return row | tolerance
