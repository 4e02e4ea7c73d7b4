"""Expected weights are Basel's CRE20, worked by hand at USD/UYU 40."""

import numpy as np
import pytest
from bank import TODAY, Bank, fixings, loan

from descalce.tasks.state.market.today import Shock
from descalce.tasks.state.position.accounts import Accounts

SETTINGS = """[inputs]
pinned_rates = { UYU = 0.05, USD = 0.04 }
[mismatch.currency.USD]
volatility = 0.1
[capital]
loan_weights = true
[[stress]]
name = "shock"
depreciation = 0.25
"""
HOME = {"asset_class": "mortgage", "collateral_value": 50_000.0}  # a loan-to-value of 80%


def lender(folder, loans, settings="", dollars=2000.0):
    """The assets that are not loans weigh 20% in dollars, and nothing in pesos."""
    bank = Bank(folder, SETTINGS + settings)
    bank.load("fx", fixings([40.0]))
    sheet = {"assets": [dollars, 90_000], "liabilities": [dollars, 70_000], "risk_weight": [0.2, 0]}
    bank.load("balance", {"as_of": TODAY, "currency": ["USD", "UYU"]} | sheet)
    if loans:
        bank.load("loans", loans)
    return bank.analyse()


@pytest.mark.parametrize(
    ("columns", "today", "after"),
    [
        ({}, 1000, 1000),
        ({"asset_class": "sme", "provision": 100.0}, 0.85 * 900, 0.85 * 900),
        ({"credit_type": "consumer"}, 1125, 1125),
        ({"asset_class": "qrre", "hedged_share": 0.9}, 750, 750),
        (HOME, 1.5 * 300, 1.5 * 500),
        (HOME | {"income_currency": "USD"}, 300, 500),
        (HOME | {"collateral_value": 1250.0, "collateral_currency": "USD"}, 450, 450),
        (HOME | {"risk_weight": 0.6}, 600, 600),
        ({"asset_class": "mortgage"}, 1125, 1125),
        (HOME | {"rating": "D"}, 1000, 1000),
        ({"rating": "D", "provision": 199.0}, 1.5 * 801, 1.5 * 801),
        ({"rating": "D", "provision": 200.0}, 800, 800),
        ({"undrawn": 500.0, "cash_collateral": 300.0}, 900, 900),
    ],
)
def test_a_loans_weight_today_and_after_a_shock(tmp_path, columns, today, after):
    results = lender(tmp_path, [loan(1, **columns)])
    accounts, other = results.run.get(Accounts), 0.2 * (1000 + columns.get("provision", 0))
    assert accounts.ratios().rwa == pytest.approx(40 * (today + other))
    assert accounts.shocked(Shock(0.25)).ratios().rwa == pytest.approx(50 * (after + other))
    listed = results["loan_rwa"]["rwa"].groupby("scenario").sum()
    assert listed.to_dict() == pytest.approx({"base": 40 * today, "shock": 50 * after})


def test_the_multiplier_reaches_the_ratio_and_the_path(tmp_path):
    results = lender(tmp_path, [loan(1, **HOME, max_depreciation=0.0, pd=0.02)])
    assert results.figure("unhedged_rwa") == pytest.approx(40 * 150)
    rows = results["capital_stress"]
    assert rows["ratio"]["reported"] == pytest.approx(20_000 / (40 * 650))
    assert (loss := rows["mismatch_loss"]["shock"]) > 0
    assert rows["rwa"]["shock"] == pytest.approx(50 * 950 - 0.75 * loss)
    # No provision is held, so the whole allowance is new. It comes off at today's weight.
    allowance = results["credit_path"].loc["shock", 1]["allowance_ccy"].sum()
    path = results["capital_path"]["rwa"]["shock"]
    assert path[[0, 1]].tolist() == pytest.approx([40 * 650, 50 * (950 - 0.45 * allowance)])


def test_a_banks_own_mortgage_weight_replaces_the_bands(tmp_path):
    own = "[credit.standardised_weights]\nmortgage = 0.35"
    rows = lender(tmp_path, [loan(1, **HOME)], own)["loan_rwa"]
    assert (rows["rwa"] / rows["exposure"]).tolist() == pytest.approx([0.525, 0.525])


def test_pooled_mortgages_weigh_what_they_do_one_by_one(tmp_path):
    random = np.random.default_rng(1)
    owed, ltv = random.uniform(100, 900, 4000), random.uniform(0.3, 1.1, 4000)
    loans = [
        loan(at, asset_class="mortgage", balance=each, collateral_value=40 * each / ltv[at])
        for at, each in enumerate(owed)
    ]
    accounts = lender(tmp_path, loans, dollars=owed.sum()).run.get(Accounts)
    for move, error in ((0.0, 1e-12), (-0.2, 1e-3), (0.13, 1e-3), (0.6, 1e-3)):
        within = [ltv * (1 + move) <= top for top in (0.5, 0.6, 0.8, 0.9, 1.0)]
        weights = 1.5 * np.select(within, [0.2, 0.25, 0.3, 0.4, 0.5], 0.7)
        rwa = accounts.shocked(Shock(move)).ratios().rwa
        assert rwa == pytest.approx(40 * (1 + move) * owed @ weights, rel=error)


def test_with_no_book_the_run_says_that_the_weights_are_not_the_loans(tmp_path):
    results = lender(tmp_path, [])
    assert results["capital_stress"]["rwa"]["reported"] == pytest.approx(16_000)
    assert "loan_weights is on and there is no loan book" in results.warnings
