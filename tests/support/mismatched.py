"""A bank whose mismatch can be worked out by hand."""

import numpy as np
from bank import TODAY, fixings
from scipy.stats import norm

LOCAL_RATE, DOLLAR_RATE, VOLATILITY = 0.09, 0.04, 0.1
LITTLE_WORK = '[[stress]]\nname = "deval_35"\ndepreciation = 0.35\n[credit]\nscenarios = 1000\n'


def settings(mismatch="", rest="", head=""):
    return f"""{head}
[inputs]
pinned_rates = {{ UYU = {LOCAL_RATE}, USD = {DOLLAR_RATE}, EUR = 0.02 }}
[mismatch]
model = "black_scholes"
{mismatch}
[mismatch.currency.USD]
volatility = {VOLATILITY}
{rest}
"""


def with_loans(bank, loans, rates=(40.0,), borrowers=None, **sections):
    bank.configure(settings(**sections))
    bank.load("fx", fixings(rates))
    bank.load("loans", loans)
    if borrowers:
        bank.load("obligors", [{"as_of": TODAY} | borrower for borrower in borrowers])
    return bank


def garman_kohlhagen(spot, strike, days, put=False, sd=VOLATILITY, r=LOCAL_RATE, q=DOLLAR_RATE):
    years, sign = np.asarray(days) / 360, -1 if put else 1
    d1 = (np.log(spot / strike) + (r - q + sd**2 / 2) * years) / (sd * np.sqrt(years))
    d2 = d1 - sd * np.sqrt(years)
    received = spot * np.exp(-q * years) * norm.cdf(sign * d1)
    return sign * (received - strike * np.exp(-r * years) * norm.cdf(sign * d2))


def balance(*rows, as_of=TODAY):
    names = ("currency", "assets", "liabilities", "risk_weight")
    return [{"as_of": as_of} | dict(zip(names, row, strict=True)) for row in rows]
