"""The expected view through the real analyses, on a bank whose path is known."""

import numpy as np
import pandas as pd
import pytest
from bank import TODAY, fixings, in_days, loan
from mismatched import balance
from scipy.stats import norm

from descalce.settings.errors import SettingsError

SETTINGS = """
[inputs]
pinned_rates = { UYU = 0.0, USD = 0.0 }
[mismatch]
model = "black_scholes"
[mismatch.currency.USD]
volatility = 0.1
[projection]
tax = 0.25
[[stress]]
name = "up_20"
depreciation = 0.2
[[stress]]
name = "up_60"
depreciation = 0.6
"""
INPUTS = {
    "fx": fixings([1.0]),
    "balance": balance(("UYU", 400, 262, 1), ("USD", 600, 600, 1.25)),
    "capital": [{"as_of": TODAY, "capital": 138.0, "profit": 12.0}],
    "loans": [loan(1, balance=360.0, pd=0.02, provision=3.24)],
}


@pytest.fixture
def results(bank):
    def of(more="", **changed):
        bank.configure(SETTINGS + more)
        for dataset, rows in (INPUTS | changed).items():
            bank.load(dataset, rows)
        return bank.analyse()

    return of


def test_the_known_paths_come_out_of_a_run(bank, cli, prefect_api):
    bank.configure(SETTINGS)
    for dataset, rows in INPUTS.items():
        bank.drop(dataset, rows)
    cli("run", "-w", bank.folder, "--as-of", TODAY)
    path = bank.sql("FROM results.capital_path").set_index(["scenario", "month"])
    credit = bank.sql("FROM results.credit_path").set_index(["scenario", "month"])
    for name, pressures, defaulted, charge, ratios in [
        ("base", [0, 0], 4.670, 0.267, [0.12051, 0.12602, 0.13766]),
        ("up_20", [0.1785, 0.0945], 11.132, 8.489, [0.10122, 0.10489, 0.11140]),
        ("up_60", [0.4602, 0.2437], 34.448, 58.167, [0.05293, 0.04717, 0.04088]),
    ]:
        assert path.pressure[name][[1, 12]].tolist() == pytest.approx(pressures, abs=5e-5)
        assert credit.defaulted_ccy[name, 12] == pytest.approx(defaulted, abs=5e-4)
        assert path.credit_loss[name, 1] == pytest.approx(charge, abs=5e-4)
        assert path.ratio[name][[1, 12, 36]].tolist() == pytest.approx(ratios, abs=5e-6)
    plan = bank.sql("FROM results.capital_plan").set_index("scenario").loc["up_60"]
    assert plan.lowest_ratio_severe < plan.lowest_ratio < plan.lowest_ratio_mild
    assert plan.shortfall == pytest.approx((0.08 * path.rwa - path.capital)["up_60"].max())
    option = bank.sql("FROM results.capital_stress WHERE scenario = 'up_60'").ratio[0]
    assert plan.option_ratio == option

    shown = cli("explain", "-w", bank.folder, "1").out
    assert f"{bank.sql('FROM results.loan_ecl').ecl_ccy[0]:,.2f}  USD" in shown
    assert "stage 1" in shown


def test_the_reverse_stress_is_the_depreciation_whose_path_touches_the_minimum(results):
    size = results()["reverse_stress"].depreciation["minimum_ratio_expected"]
    plan = results(f'[[stress]]\nname = "found"\ndepreciation = {size}')["capital_plan"]
    assert 0.2 < size < 0.6
    assert plan.lowest_ratio["found"] == pytest.approx(0.08, abs=1e-8)


def test_a_path_moves_month_by_month_and_is_its_largest_move_in_the_option_view(results):
    slide = '[[stress]]\nname = "slide"\npath = [0.1, 0.3, 0.2]\n'
    slide += "index_path = [0.0]\nprofit_factor = 0.5"
    found = results(slide, balance=balance(("UYU", 400, 362, 1), ("USD", 600, 500, 1.25)))
    path = found["capital_path"].loc["slide"]
    assert path.fx_gain[:5].tolist() == pytest.approx([0, 10, 20, -10, 0])
    assert (path.pressure[1], path.profit[1]) == pytest.approx((np.log(1.1), 0.5))
    assert found["scenarios"].depreciation["slide", "USD"] == 0.3


def test_with_no_profit_a_calm_years_loss_stands_in_and_is_marked(results):
    found = results(capital=[{"as_of": TODAY, "capital": 138.0}])
    assert found["capital_path"].profit["base", 1] == pytest.approx(360 * 0.02 * 0.45 / 12)
    assert "a profit that just covers" in found["capital_plan"].assumed["base"]


def test_importers_are_hurt_by_a_rise_and_exporters_by_a_fall(results):
    firm = {"pd": 0.02, "assets": 2000.0}
    loans = [
        loan(1, segment="imports", currency="UYU", foreign_costs=500.0, **firm),
        loan(2, segment="exports", income_currency="USD", local_costs=500.0, **firm),
    ]
    more = '[[stress]]\nname = "down"\ndepreciation = -0.2\n[response]\ngeneral = 0'
    rows = results(more, loans=loans)["credit_path"].xs(1, level="month")
    defaulted = rows.defaulted_ccy.droplevel(["currency", "mismatched"]).unstack()
    hurt = defaulted > 1.01 * defaulted.loc["base"]
    assert hurt.loc[["up_20", "down"], ["imports", "exports"]].to_numpy().tolist() == [
        [True, False],
        [False, True],
    ]


def test_a_past_devaluation_raises_an_assumed_pd_and_not_a_loans_own(results):
    months = list(pd.date_range(end=TODAY, periods=3, freq="ME").date)
    found = results(
        "[credit]\npd = { A = 0.02 }",
        fx={"date": months, "base": "USD", "quote": "UYU", "rate": [0.5, 1.0, 1.0]},
        indices={"date": months, "currency": "UYU", "value": [100.0, 100.0, 110.0]},
        loans=[loan(1, segment="rated"), loan(2, segment="own", pd=0.02)],
    )
    today = np.log(2) * 35 / 36 - np.log(1.1)
    assert found["pressure"].pressure["USD"] == pytest.approx(today)
    pds = norm.cdf(norm.ppf(0.02) + 3 * (today * 35 / 36 - np.array([today, 0])))
    defaulted = found["credit_path"].defaulted_ccy["base", 1, "USD"]
    assert defaulted.tolist() == pytest.approx(1000 * (1 - (1 - pds) ** (1 / 12)))


def test_stages_and_expected_credit_loss(results):
    due = {"maturity_date": TODAY.replace(year=2028), "currency": "UYU", "provision": 10.0}
    loans = [
        loan("good", original_rating="A", **due),
        loan("late", days_past_due=31, **due),
        loan("downgraded", rating="B", original_rating="A", **due),
        loan("stated", days_past_due=60, stage=1, **due),
        loan("lost", rating="D", **due),
        loan("gone", written_off=True, **due),
    ]
    found = results("[credit]\npd = { A = 0.02, B = 0.04 }", loans=loans)
    rows = found["loan_ecl"].loc[["good", "late", "downgraded", "stated", "lost"]]
    assert (rows.stage.tolist(), len(found["loan_ecl"])) == ([1, 2, 2, 1, 3], 5)
    assert rows.ecl.tolist() == pytest.approx(
        450 * np.array([0.02, 1 - 0.98**3, 1 - 0.96**3, 0.02, 1])
    )
    assert found.figure("ecl_shortfall") == pytest.approx(rows.ecl.sum() - 50)
    assert "that of base alone" in found.warnings


def test_weighted_scenarios_put_the_mismatch_in_the_loss(results):
    more = "[response]\ngeneral = 0\n[ecl]\nweights = { base = %s, up_60 = %s }"
    half, whole = (results(more % it)["loan_ecl"].loc["1"] for it in ((0.5, 0.5), (0, 1)))
    assert half.ecl == pytest.approx((3.24 + whole.ecl) / 2)
    assert half.ecl - half.ecl_mismatch == pytest.approx(3.24)


@pytest.mark.parametrize(
    ("more", "fault"),
    [
        ("[ecl]\nweights = { base = 0.9, up_20 = 0.2 }", "add up to 1.1"),
        ("[ecl]\nweights = { base = 0.9, up_2 = 0.1 }", 'did you mean "up_20"'),
        ('[[stress]]\nname = "x"\npath = [0.1, 35]', "path"),
        ('[[stress]]\nname = "x"\npath = [0.1]\ndepreciation = 0.1', "has a path"),
    ],
)
def test_settings_that_cannot_be_meant_are_refused(results, more, fault):
    with pytest.raises(SettingsError, match=fault):
        results(more)


def test_the_backtest_needs_no_book_and_keeps_a_calm_share_steady(bank):
    months = list(pd.date_range(end=in_days(0), periods=30, freq="ME").date)
    bank.load("fx", {"date": months, "base": "USD", "quote": "UYU", "rate": 40.0})
    bank.load("indices", {"date": months, "currency": "UYU", "value": 100.0})
    bank.load("problem_loans", {"date": months, "currency": "USD", "share": [0.0] + [0.03] * 29})
    found = bank.analyse()
    assert found["default_backtest"].predicted.tolist() == pytest.approx([0.03] * (17 + 5))
    assert found["default_backtest"].index[0] == ("USD", months[1], 12)
    assert found["default_backtest_summary"].left_out.tolist() == [1, 1]
    assert found["default_sensitivity"][["value", "source"]].to_numpy().tolist() == [
        [1, "assumed"],
        [2, "assumed"],
    ]
