from datetime import date

import numpy as np
import pandas as pd
import pytest
from bank import TODAY, fixings, in_days, loan
from mismatched import balance, garman_kohlhagen, with_loans
from scipy.stats import norm


def test_a_dollar_loan_to_a_peso_earner_is_a_call(bank):
    with_loans(bank, [loan(1, max_depreciation=0.2, cash_collateral=200.0)])
    row = bank.analyse()["loan_mismatch"].loc["1"]
    call = garman_kohlhagen(40, 48, 360)
    d1 = (np.log(40 / 48) + 0.05 + 0.005) / 0.1
    assert (row.option, row.risk_currency, row.strike) == ("call", "USD", pytest.approx(48))
    assert (row.value_ccy, row.value) == pytest.approx((800 * call / 40, 800 * call))
    assert row.delta_ccy == pytest.approx(-800 * np.exp(-0.04) * norm.cdf(d1))
    assert row.gamma_ccy == pytest.approx(-800 * np.exp(-0.04) * norm.pdf(d1) / 4, rel=1e-6)
    assert row.chance_past_strike == pytest.approx(norm.cdf(d1 - 0.1))
    assert row.spread == pytest.approx(call / 40)
    assert row.market_value_ccy == pytest.approx(1000 - 800 * call / 40)
    assert row.value_equal_rates == pytest.approx(800 * garman_kohlhagen(40, 48, 360, r=0.04))


def test_a_peso_loan_to_a_dollar_earner_is_a_put(bank):
    with_loans(bank, [loan(1, currency="UYU", income_currency="USD", max_depreciation=0.25)])
    row = bank.analyse()["loan_mismatch"].loc["1"]
    assert (row.option, row.risk_currency, row.strike) == ("put", "USD", pytest.approx(32))
    assert row.value == pytest.approx(1000 * garman_kohlhagen(40, 32, 360, put=True) / 32)
    assert row.delta_ccy > 0


def test_a_third_currency_is_a_call_on_the_cross_rate(bank):
    pinned = '[mismatch.currency."USD/EUR"]\nvolatility = 0.08'
    with_loans(bank, [loan(1, income_currency="EUR", max_depreciation=0.1)], rest=pinned)
    bank.load("fx", fixings([50.0], base="EUR"))
    results = bank.analyse()
    row = results["loan_mismatch"].loc["1"]

    def in_pesos(dollar):
        return 1000 * 50 * garman_kohlhagen(dollar / 50, 0.88, 360, sd=0.08, r=0.02)

    assert (row.risk_currency, row.strike, row.value) == (
        "USD",
        pytest.approx(0.88),
        pytest.approx(in_pesos(40)),
    )
    assert row.delta_ccy == pytest.approx(-(in_pesos(40.001) - in_pesos(39.999)) / 0.002, rel=1e-5)
    stressed = results["loan_stress"]["value_ccy"]
    assert stressed["deval_60", "1"] == pytest.approx(stressed["base", "1"])


def test_an_exporter_with_local_costs(bank):
    borrower = {"obligor_id": "1", "income_currency": "USD", "assets": 150, "local_costs": 2000}
    with_loans(bank, [loan(1, balance=100)], borrowers=[borrower | {"max_depreciation": 0.1}])
    row = bank.analyse()["loan_mismatch"].loc["1"]
    puts = 50 * garman_kohlhagen(40, 40, 360, True) - 150 * garman_kohlhagen(
        40, 2000 / 150, 360, True
    )
    assert (row.option, row.tolerance_source, row.strike) == ("put", "costs", pytest.approx(40))
    assert row.value_ccy == pytest.approx(100 * puts / (100 * 40))


def test_an_importer_owes_all_its_loans_unless_it_states_its_debt(bank):
    costs = {"assets": 9000.0, "foreign_costs": 100.0}
    loans = [
        loan(1, currency="UYU"),
        loan(2, obligor_id="1", balance=100),
        loan(3, currency="UYU", debt=10_000.0),
    ]
    with_loans(bank, loans, borrowers=[costs | {"obligor_id": name} for name in "13"])
    rows = bank.analyse()["loan_mismatch"]
    cap = garman_kohlhagen(40, 90, 360)
    assert rows["kind"].tolist() == ["importer", "local_earner", "importer"]
    assert rows.strike["1"] == pytest.approx((9000 - 5000) / 100)
    assert rows.value["1"] == pytest.approx(
        1000 * 100 / 5000 * (garman_kohlhagen(40, 40, 360) - cap)
    )
    always_exercised = 40 * np.exp(-0.04) + 10 * np.exp(-0.09)
    assert rows.value["3"] == pytest.approx(1000 * 100 / 10_000 * (always_exercised - cap))
    assert pd.isna(rows.strike["3"])


def test_a_hedged_share_leaves_the_option(bank):
    with_loans(bank, [loan(n, max_depreciation=0.0, hedged_share=n / 4) for n in (0, 3, 4)])
    whole = 1000 * garman_kohlhagen(40, 40, 360)
    assert bank.analyse()["loan_mismatch"].value.tolist() == pytest.approx([whole, whole / 4, 0])


def test_an_indexed_unit_is_local_money_at_its_own_fixing(bank):
    put = {"income_currency": "USD", "max_depreciation": 0.0}
    with_loans(bank, [loan(1, currency="UI"), loan(2, currency="UI", **put)])
    bank.load("fx", fixings([6.0], base="UI"))
    results = bank.analyse()
    assert results["loan_status"].status.tolist() == ["matched", "mismatched"]
    share = garman_kohlhagen(32, 40, 360, put=True) / 40
    assert results["loan_stress"].loss["reval_20", "2"] == pytest.approx(6000 * share)


def test_the_whole_book_ties_out(bank):
    loans = [
        loan(1),
        loan(2, income_currency="USD"),
        loan(3, currency="UYU", balance=70),
        loan(4, rating="D"),
        loan(5, days_past_due=91),
        loan(6, days_past_due=90),
        loan(7, written_off=True),
        loan(8, balance=-30, rating="D"),
    ]
    results = with_loans(bank, loans).analyse()
    assert results["book_tie_out"].balance_ccy.to_dict() == {
        ("credit_balance", "USD"): -30,
        ("defaulted", "USD"): 2000,
        ("matched", "USD"): 1000,
        ("matched", "UYU"): 70,
        ("mismatched", "USD"): 2000,
    }
    assert results["loan_mismatch"].index.tolist() == ["1", "6"]


def test_a_book_with_no_mismatch_has_empty_tables_and_no_loss(bank):
    with_loans(bank, [loan(1, currency="UYU")])
    bank.load("balance", balance(("UYU", 1000, 900, 1)))
    results = bank.analyse()
    for table in ("loan_mismatch", "mismatch", "loan_stress", "breakeven_curve", "hidden_position"):
        assert results[table].empty
    assert results["capital_stress"].ratio["deval_60"] == pytest.approx(0.1)


def test_a_loan_with_no_exposure_divides_by_nothing(bank):
    results = with_loans(bank, [loan(1, balance=0.0, debt_capacity=0.0)]).analyse()
    assert results["loan_mismatch"].value.tolist() == [0]
    assert results["mismatch_tolerances"].share.tolist() == [0]
    assert not results["breakeven_curve"].share.any()


def test_instalments_are_options_of_their_own(bank):
    terms = {"maturity_date": date(2026, 12, 31), "payment_months": 6, "max_depreciation": 0.0}
    loans = [
        loan(1, amortisation="linear", interest_rate=0.2, **terms),
        loan(2, amortisation="annuity", interest_rate=0.2, **terms),
        loan(3, amortisation="annuity", **terms),
        loan(4, **terms),
    ]
    rows = with_loans(bank, loans).analyse()["loan_mismatch"]
    days = np.array([181, 365])
    calls = 1000 * garman_kohlhagen(40, 40, days)
    annuity = np.array([1, 1.1]) / 2.1
    assert rows.value.tolist() == pytest.approx(
        [calls.mean(), calls @ annuity, calls.mean(), calls[1]]
    )
    assert rows.spread["2"] == pytest.approx(calls @ annuity / 40_000 / (days @ annuity / 360))
    marked = rows.assumed.str.split(",")
    assert ["interest_rate" in each for each in marked] == [False, False, True, False]
    assert ["bullet" in each for each in marked] == [False, False, False, True]


@pytest.mark.parametrize("maturity", [None, date(9999, 12, 31), date(2999, 1, 1)])
def test_an_open_ended_loan_takes_the_settings_term(bank, maturity):
    loans = [loan(1, maturity_date=maturity, max_depreciation=0.0), loan(2)]
    row = (
        with_loans(bank, loans, mismatch="open_ended_days = 90").analyse()["loan_mismatch"].loc["1"]
    )
    assert row.value == pytest.approx(1000 * garman_kohlhagen(40, 40, 90))
    assert "term" in row.assumed.split(",")


@pytest.mark.parametrize("days", [-30, 0])
def test_a_loan_at_or_past_maturity_is_worth_its_intrinsic_value(bank, days):
    with_loans(bank, [loan(1, maturity_date=in_days(days), breakeven_rate=30.0)])
    row = bank.analyse(TODAY)["loan_mismatch"].loc["1"]
    assert (row.value_ccy, row.chance_past_strike) == pytest.approx((250, 1))
    assert pd.isna(row.spread)


def test_costs_without_assets_are_not_ignored_in_silence(bank):
    results = with_loans(bank, [loan(1, income_currency="USD", local_costs=5.0)]).analyse()
    assert results["loan_status"].status["1"] == "matched"
    assert "costs in another currency but no assets" in results.warnings
