"""Collateral, commitments, defaulted loans and clients' forwards, where an option is its payoff."""

import numpy as np
import pytest
from bank import TODAY, fixings, in_days, loan
from mismatched import balance

from descalce.models.mismatch.payoff import smaller_legs

CERTAIN = """
[inputs]
pinned_rates = { UYU = 0.0, USD = 0.0, EUR = 0.0 }
[mismatch]
model = "black_scholes"
[mismatch.currency.USD]
volatility = 0.0
[credit]
haircuts = { other = 0.0 }
[[stress]]
name = "doubled"
depreciation = 1.0
[[stress]]
name = "halved"
depreciation = -0.5
"""


@pytest.fixture
def results(bank):
    def of(*loans):
        bank.configure(CERTAIN)
        bank.load("fx", fixings([1.0]))
        bank.load("fx", fixings([2.0], base="EUR"))
        bank.load("balance", balance(("UYU", 1000, 800, 1), ("USD", 100, 100, 1)))
        usual = {"balance": 100.0, "breakeven_rate": 1.2}
        bank.load("loans", [loan(at, **usual | each) for at, each in enumerate(loans)])
        return bank.analyse()

    return of


def losses(results, scenario="doubled"):
    return results["loan_stress"].loss[scenario].tolist()


def test_collateral_caps_the_loss_at_what_it_leaves_uncovered(results):
    found = results(
        {},
        {"collateral_value": 150.0},
        {"collateral_value": 200.0},
        {"collateral_value": 90.0, "collateral_currency": "USD"},
        {"collateral_value": 45.0, "collateral_currency": "EUR"},
        {"collateral_value": 200.0, "collateral_type": "property"},
        {"collateral_value": 150.0, "hedged_share": 0.5},
    )
    assert losses(found) == pytest.approx([80, 50, 0, 20, 20, 200 - 140, 25])
    assert found["loan_credit"].lgd.tolist()[:4] == pytest.approx([0.45, 0.05, 0.05, 0.05])
    assert "collateral_currency,collateral_type" in found["loan_mismatch"].assumed["1"]


def test_a_foreign_earners_collateral_in_its_own_money_falls_with_its_income(results):
    put = {
        "currency": "UYU",
        "income_currency": "USD",
        "breakeven_rate": 1.0,
        "collateral_value": 80.0,
    }
    found = results(put, put | {"collateral_currency": "USD"})
    assert losses(found, "halved") == pytest.approx([20, 50])


def test_the_smaller_of_any_two_lines_is_a_sum_of_legs():
    random = np.random.default_rng(1)
    first, second = random.choice([-2, -1, -0.5, 0, 0.5, 1, 3], (2, 2, 4000))
    legs = smaller_legs(np.arange(4000), tuple(first), tuple(second))
    for rate in (0.01, 0.3, 0.9, 1.7, 5, 40):
        expected = np.minimum(first[0] * rate + first[1], second[0] * rate + second[1]).clip(0)
        np.testing.assert_allclose(
            np.bincount(legs.loan, legs.lost(rate), 4000), expected, atol=1e-12
        )


def test_exposure_takes_in_interest_and_commitments_and_nothing_written_off(results):
    found = results(
        {"accrued_interest": 5.0, "undrawn": 50.0, "cash_collateral": 10.0},
        {"balance": 0.0, "undrawn": 50.0, "ccf": 1.0},
        {"written_off": True, "provision": 100.0},
    )
    assert found["loan_mismatch"].exposure_ccy.tolist() == pytest.approx([115, 50])
    assert found["book_tie_out"].balance.to_dict() == {("mismatched", "USD"): 100}
    assert found["credit_book"].exposure.sum() == pytest.approx(165)


def test_a_provision_in_local_money_does_not_grow_with_the_dollar(results):
    found = results({"provision": 10.0}, {"provision": 10.0, "provision_currency": "UYU"})
    assert losses(found) == pytest.approx([60, 70])


@pytest.mark.parametrize(
    ("terms", "base", "doubled"),
    [
        ({}, 45, 90),
        ({"lgd": 0.1}, 10, 80),
        ({"provision": 30.0}, 15, 30),
        ({"collateral_value": 150.0}, 5, 50),
        ({"collateral_value": 100.0, "breakeven_rate": 9.0}, 5, 45),
        ({"income_currency": "USD"}, 0, 0),
    ],
)
def test_a_defaulted_loan_loses_the_greater_of_its_lgd_and_the_option(
    results, terms, base, doubled
):
    rows = results({"rating": "D"} | terms)["capital_stress"].loc[["reported", "base", "doubled"]]
    assert rows.defaulted_loss.tolist() == pytest.approx([0, base, doubled])
    assert (rows.capital + rows.defaulted_loss).tolist() == pytest.approx([200] * 3)


def test_the_reverse_stress_counts_defaulted_loans(results):
    found = results({"rating": "D", "lgd": 1.0})
    assert found["reverse_stress"].depreciation["zero_capital"] == pytest.approx(1)
    assert found["reverse_stress_borrowers"].obligor_id["zero_capital"].tolist() == ["0"]


def test_what_a_client_would_owe_on_its_forwards_joins_its_exposure(bank, results):
    terms = {
        "as_of": TODAY,
        "kind": "forward",
        "currency": "USD",
        "strike": 1.0,
        "maturity_date": in_days(90),
    }
    clients = [("0", 150.0), ("0", -50.0), ("1", -100.0), ("2", 100.0), ("9", 1.0)]
    bank.load(
        "derivatives",
        [
            terms | {"trade_id": str(at), "obligor_id": who, "notional": bought}
            for at, (who, bought) in enumerate(clients)
        ],
    )
    found = results({}, {}, {"collateral_value": 200.0})
    assert losses(found) == pytest.approx([0.4 * 300, 80, 300 - 200])
    assert 'such as "9", have no mismatched loan' in found.warnings


@pytest.mark.parametrize("amortisation", ["bullet", "linear"])
def test_at_the_par_spread_the_loan_with_its_interest_is_worth_par(bank, amortisation):
    """With no volatility, each of three yearly payments keeps min(1, K/forward) of itself."""
    bank.configure(CERTAIN.replace("UYU = 0.0, USD = 0.0", "UYU = 0.2, USD = 0.04"))
    bank.load("fx", fixings([1.0]))
    due = {"maturity_date": TODAY.replace(year=2028), "amortisation": amortisation}
    bank.load("loans", [loan(1, breakeven_rate=1.2, payment_months=12, **due)])
    years = np.array([365, 730, 1096]) / 360
    principal = np.array([0, 0, 1] if amortisation == "bullet" else [1 / 3] * 3)
    interest = (1 + principal - principal.cumsum()) * np.diff(years, prepend=0)
    safe = np.exp(-0.04 * years)
    risky = safe * np.minimum(1, 1.2 / np.exp(0.16 * years))
    coupons = [(1 - principal @ worth) / (interest @ worth) for worth in (risky, safe)]
    assert bank.analyse()["loan_mismatch"].par_spread["1"] == pytest.approx(coupons[0] - coupons[1])
