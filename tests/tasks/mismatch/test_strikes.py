from datetime import date

import numpy as np
import pandas as pd
import pytest
from bank import TODAY, fixings, in_days, loan
from mismatched import garman_kohlhagen, settings, with_loans

MONTH_ENDS = list(pd.date_range("2024-10-31", TODAY, freq="ME").date)
RATES = 30 * 1.02 ** np.arange(len(MONTH_ENDS))


def test_the_strike_comes_from_the_best_source_present(bank):
    known = {
        "breakeven_rate": 41.0,
        "max_depreciation": 0.1,
        "debt_capacity": 46_000.0,
        "rating": "2A",
        "segment": "sme",
    }
    loans = [loan(skip, **{"rating": "NR"} | dict(list(known.items())[skip:])) for skip in range(6)]
    with_loans(bank, loans, head='rules = "uy"', mismatch="segment_tolerances = { sme = 0.3 }")
    rows = bank.analyse()["loan_mismatch"]
    assert rows.tolerance_source.tolist() == [*known, "assumed"]
    assert rows.strike.tolist() == pytest.approx([41, 44, 46, 48, 52, np.nan], nan_ok=True)


def test_capacity_is_shared_by_all_of_a_borrowers_debt_in_that_currency(bank):
    loans = [
        loan(1),
        loan(2, obligor_id="1", balance=3000),
        loan(3, obligor_id="1", currency="UYU"),
        loan(4, currency="UYU", balance=7000),
    ]
    borrowers = [
        {"obligor_id": "1", "debt_capacity": 200_000},
        {"obligor_id": "4", "debt_capacity": 200, "income_currency": "USD"},
    ]
    rows = with_loans(bank, loans, borrowers=borrowers).analyse()["loan_mismatch"]
    assert rows.strike.to_dict() == pytest.approx({"1": 50, "2": 50, "4": 35})


def test_no_capacity_at_all_loses_the_whole_loan(bank):
    put = {"currency": "UYU", "income_currency": "USD"}
    loans = [loan(1, debt_capacity=0.0), loan(2, debt_capacity=0.0, **put)]
    rows = with_loans(bank, loans).analyse()["loan_mismatch"]
    assert rows.value_ccy.tolist() == pytest.approx(1000 * np.exp([-0.04, -0.09]))


def test_a_loans_own_column_overrides_its_borrowers(bank):
    loans = [loan(1, max_depreciation=0.1), loan(2, obligor_id="1")]
    with_loans(bank, loans, borrowers=[{"obligor_id": "1", "max_depreciation": 0.5}])
    assert bank.analyse()["loan_mismatch"].strike.tolist() == pytest.approx([44, 60])


def test_no_known_tolerance_is_an_equal_mix_reported_with_both_ends(bank):
    results = with_loans(bank, [loan(1), loan(2, balance=3000, breakeven_rate=50.0)]).analyse()
    calls = 1000 * garman_kohlhagen(40, np.array([40, 48, 64]), 360)
    row = results["mismatch_tolerances"].loc["assumed"]
    assert (row.share, row.value) == pytest.approx((0.25, calls.mean()))
    assert (row.value_high, row.value_low) == pytest.approx((calls[0], calls[2]))
    curve = results["breakeven_curve"].exposure["USD"]
    assert curve[[0, 0.05, 0.2, 0.25, 0.3, 0.65]].tolist() == pytest.approx(
        40 * np.array([0, 1000 / 3, 1000 / 3, 2000 / 3, 3000 + 2000 / 3, 4000])
    )


def falling_peso(bank, book, **sections):
    """Month-end fixings that rise 2% a month, and `book(month)` at each."""
    bank.configure(settings(**sections))
    bank.load("fx", {"date": MONTH_ENDS, "base": "USD", "quote": "UYU", "rate": RATES})
    bank.load(
        "loans", [row | {"as_of": day} for at, day in enumerate(MONTH_ENDS) for row in book(at)]
    )
    return bank


def test_risk_rises_as_the_peso_falls_and_no_renewal_downgrade_or_anniversary_resets_it(bank):
    def renewed_every_month(month):
        due = in_days(180, MONTH_ENDS[month])
        return [loan(month, obligor_id="x", maturity_date=due, rating="1C" if month < 8 else "2A")]

    falling_peso(bank, renewed_every_month, head='rules = "uy"')
    rows = pd.concat(bank.analyse(day)["loan_mismatch"] for day in MONTH_ENDS[::2])
    assert set(rows.anchor) == {MONTH_ENDS[0]}
    assert rows.strike.tolist() == pytest.approx([48] * 4 + [36] * 4)
    assert (np.diff(rows.value_ccy) > 0).all()


def test_the_anchor_starts_again_only_after_a_break_in_that_currency(bank):
    def book(month):
        rows = [
            loan("steady"),
            loan("repaid", balance=0.0 if month == 4 else 5.0),
            loan("switched", currency="USD" if month >= 10 else "UYU"),
            loan("assessed", assessed_on=date(2025, 7, 2)),
            loan("early", assessed_on=date(2020, 1, 1)),
        ]
        return [row | {"max_depreciation": 0.0} for row in rows]

    results = falling_peso(bank, book).analyse()
    rows = results["loan_mismatch"]
    months = {"steady": 0, "repaid": 5, "switched": 10, "assessed": 8, "early": 0}
    assert rows.strike.to_dict() == pytest.approx({name: RATES[at] for name, at in months.items()})
    assert rows.index[~rows.assumed.str.contains("anchor")].tolist() == ["assessed"]
    totals = results["mismatch_tolerances"].iloc[0]
    assert (totals.inferred_anchor, totals.old_anchor) == pytest.approx(
        RATES[-1] * np.array([3005, 2000])
    )


def test_a_month_that_lacks_a_branch_does_not_break_its_borrowers_run(bank):
    falling_peso(bank, lambda month: [loan("north", max_depreciation=0.0), loan("south")])
    south = [loan("south", as_of=MONTH_ENDS[5])]
    bank.load("loans", south, part="south", declared_parts=["north", "south"])
    assert bank.analyse()["loan_mismatch"].anchor["north"] == MONTH_ENDS[0]


def test_income_growth_raises_a_local_earners_strike_from_its_anchor(bank):
    terms = {"max_depreciation": 0.1, "assessed_on": MONTH_ENDS[8]}
    put = {"currency": "UYU", "income_currency": "USD"}
    falling_peso(
        bank, lambda _: [loan(1, **terms), loan(2, **terms, **put)], mismatch="income_growth = 0.08"
    )
    rows = bank.analyse()["loan_mismatch"]
    strike = RATES[8] * 1.1 * 1.08 ** (184 / 360)
    assert rows.strike.tolist() == pytest.approx([strike, RATES[8] / 1.1])
    assert rows.value["1"] == pytest.approx(1000 * garman_kohlhagen(RATES[-1], strike * 1.08, 360))


def test_a_cross_whose_legs_share_no_day_still_has_an_anchor(bank):
    pinned = '[mismatch.currency."USD/EUR"]\nvolatility = 0.08'
    with_loans(bank, [loan(1, income_currency="EUR", max_depreciation=0.1)], rest=pinned)
    bank.load("fx", fixings([50.0], base="EUR", end=in_days(-1)))
    assert bank.analyse()["loan_mismatch"].strike["1"] == pytest.approx(0.88)


def test_tolerances_that_cannot_mean_what_they_say_are_warned_of(bank):
    loans = [loan(1, segment="retail"), loan(2, obligor_id="1", currency="EUR")]
    borrowers = [{"obligor_id": "1", "breakeven_rate": 48.0}]
    with_loans(bank, loans, borrowers=borrowers, mismatch="segment_tolerances = { Retail = 0.1 }")
    bank.load("fx", fixings([60.0], base="EUR"))
    results = bank.analyse()
    assert results["breakeven_curve"].share["EUR", 0] == 1
    assert 'no loan is in "Retail"' in results.warnings
    assert "one breakeven_rate strikes loans in different currencies" in results.warnings
