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


def test_uruguays_tolerances_by_rating_are_not_for_households(bank):
    kinds = [{"credit_type": "small"}, {"credit_type": "consumer"}, {"asset_class": "Mortgage"}, {}]
    loans = [loan(at, rating="1C", **kind) for at, kind in enumerate(kinds)]

    def sources(mismatch=""):
        with_loans(bank, loans, head='rules = "uy"', mismatch=mismatch)
        return bank.analyse()["loan_mismatch"].tolerance_source.tolist()

    assert sources() == ["rating", "assumed", "assumed", "rating"]
    assert sources("rating_tolerances = { 1C = 0.3 }") == ["rating"] * 4


def test_capacity_covers_all_of_a_borrowers_debts(bank):
    loans = [
        loan(1),
        loan(2, obligor_id="1", balance=3000),
        loan(3, obligor_id="1", currency="UYU"),
        loan(4, currency="UYU", balance=7000),
        loan(5, obligor_id="4", balance=25),
        loan(6),
        loan(7, obligor_id="6", currency="UYU", balance=201_000),
    ]
    borrowers = [
        {"obligor_id": "1", "debt_capacity": 200_000},
        {"obligor_id": "4", "debt_capacity": 200, "income_currency": "USD"},
        {"obligor_id": "6", "debt_capacity": 200_000},
    ]
    rows = with_loans(bank, loans, borrowers=borrowers).analyse()["loan_mismatch"]
    assert rows.strike.to_dict() == pytest.approx(
        {"1": 199_000 / 4000, "2": 199_000 / 4000, "4": 7000 / 175, "6": 0}
    )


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


YEARS_MEAN = RATES[-12:].mean()
PRICES = 100 * 1.01 ** np.arange(len(MONTH_ENDS))


def with_prices(bank, first=0, kind=None):
    rows = {"date": MONTH_ENDS, "currency": "UYU", "value": PRICES, "kind": kind}
    bank.load("indices", pd.DataFrame(rows)[first:])
    return bank


def dated_loans(_):
    rows = [
        loan("unknown"),
        loan("assessed", assessed_on=date(2025, 7, 2), originated_on=MONTH_ENDS[10]),
        loan("new", originated_on=MONTH_ENDS[10]),
        loan("old", originated_on=MONTH_ENDS[1]),
        loan("early", assessed_on=date(2020, 1, 1)),
    ]
    return [row | {"max_depreciation": 0.0} for row in rows]


def test_the_anchor_is_the_assessment_else_a_recent_origination_else_the_years_mean(bank):
    results = falling_peso(bank, dated_loans).analyse()
    rows = results["loan_mismatch"]
    assert rows.strike.to_dict() == pytest.approx(
        dict(unknown=YEARS_MEAN, assessed=RATES[8], new=RATES[10], old=YEARS_MEAN, early=RATES[0])  # noqa: C408
    )
    assert rows.index[~rows.assumed.str.contains("anchor")].tolist() == ["assessed", "new"]
    totals = results["mismatch_tolerances"].iloc[0]
    assert (totals.inferred_anchor, totals.old_anchor) == pytest.approx(
        RATES[-1] * np.array([3000, 1000])
    )


def test_with_an_index_the_anchor_is_in_todays_money_and_grows_on_at_its_pace(bank):
    rows = with_prices(falling_peso(bank, dated_loans)).analyse()["loan_mismatch"]
    real = RATES * PRICES[-1] / PRICES
    assert rows.strike[["unknown", "assessed"]].tolist() == pytest.approx(
        [real[-12:].mean(), real[8]]
    )
    assert rows.value["new"] == pytest.approx(
        1000 * garman_kohlhagen(RATES[-1], real[10] * 1.01**12, 360)
    )
    assert rows.assumed["new"].count("income_growth") == 1


def test_figures_in_money_follow_the_index_and_a_day_before_it_is_marked(bank):
    def book(_):
        return [
            loan("rate", breakeven_rate=50.0, assessed_on=MONTH_ENDS[8]),
            loan("capacity", debt_capacity=50_000.0, assessed_on=MONTH_ENDS[8]),
            loan("before", breakeven_rate=50.0, assessed_on=MONTH_ENDS[0]),
            loan("undated", breakeven_rate=50.0),
        ]

    with_prices(falling_peso(bank, book, mismatch="income_growth = 0.5"), first=4)
    rows = bank.analyse()["loan_mismatch"]
    months = {"rate": 6, "capacity": 6, "before": 10, "undated": 0}
    assert rows.strike.to_dict() == pytest.approx(
        {name: 50 * 1.01**n for name, n in months.items()}
    )
    assert rows.index[rows.assumed.str.contains("anchor")].tolist() == ["before"]


def test_a_ratings_tolerance_ignores_an_assessment_over_a_year_old(bank):
    def book(_):
        return [loan(at, rating="2A", assessed_on=MONTH_ENDS[at]) for at in (1, 8)]

    rows = falling_peso(bank, book, head='rules = "uy"').analyse()["loan_mismatch"]
    assert rows.strike.tolist() == pytest.approx([1.2 * YEARS_MEAN, 1.2 * RATES[8]])


def test_high_local_rates_with_no_index_of_the_chosen_kind_are_warned_of(bank):
    def warnings():
        results = bank.analyse()
        results["loan_mismatch"]
        return results.warnings

    with_loans(bank, [loan(1)])
    assert "no index" not in warnings()
    bank.configure(settings().replace("UYU = 0.09", "UYU = 0.1"))
    with_prices(bank, kind="wages")
    assert "UYU rates are 6.0 points above USD ones, and no index" in warnings()
    assert "no UYU index of prices" in warnings()
    bank.configure(settings('index = "wages"').replace("UYU = 0.09", "UYU = 0.1"))
    assert "index" not in warnings()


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
