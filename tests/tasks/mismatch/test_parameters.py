import numpy as np
import pytest
from bank import TODAY, fixings, loan, walk
from mismatched import balance, garman_kohlhagen, with_loans

from descalce.settings.errors import DataRefused
from descalce.tasks.engine.nodes import Skipped

RATES = "[inputs]\npinned_rates = { UYU = 0.04, USD = 0.04 }\n"
CALM = np.random.default_rng(0).standard_t(4, 600) * 0.001


def parameters(bank, settings="", returns=CALM):
    bank.configure(RATES + settings)
    bank.load("fx", fixings(walk(returns)))
    bank.load("loans", [loan(1, max_depreciation=0.6)])
    results = bank.analyse()
    return results, results["mismatch_parameters"].loc["USD", "UYU"]


def test_a_calm_history_gets_assumed_jumps_with_the_fit_beside_them(bank):
    results, found = parameters(bank)
    merton = found.loc["merton"]
    assert merton.value.to_dict() == pytest.approx(
        {
            "volatility": CALM[-252:].std(ddof=1) * np.sqrt(252),
            "intensity": 1,
            "jump_mean": 0.0548,
            "jump_sd": 0.2066,
        }
    )
    assert merton.origin[["volatility", "jump_sd"]].tolist() == ["estimated", "assumed"]
    assert merton.fitted["jump_sd"] < 0.01
    row = results["loan_mismatch"].loc["1"]
    assert row.value_ccy > 5
    assert "jumps" in row.assumed


def test_a_hard_peg_is_not_riskless(bank):
    results, found = parameters(bank, returns=np.zeros(300))
    assert found.fitted.isna().all()
    assert results["loan_mismatch"].value_ccy["1"] > 5


def test_fitting_a_calm_history_is_allowed_with_a_warning(bank):
    results, found = parameters(bank, "[mismatch.currency.USD]\nfit = true")
    jumps = found.drop("volatility", level="parameter")
    assert set(jumps.origin) == {"fitted"}
    assert jumps.value.tolist() == jumps.fitted.tolist()
    assert "all but rules out a rise of 60% in USD/UYU" in results.warnings


def test_pinned_jumps_prevail_over_the_chance_of_a_doubling(bank):
    kou = "kou = { intensity = 2, up_probability = 0.7, up_rate = 11, down_rate = 34 }"
    _, found = parameters(bank, f"[mismatch.currency.USD]\ndoubling_chance = 0.05\n{kou}")
    sd = (np.log(2) - 0.0548) / 1.644854
    assert found.loc["merton", "jump_sd"][["value", "origin"]].tolist() == [
        pytest.approx(sd),
        "doubling_chance",
    ]
    assert found.loc["kou", "intensity"][["value", "origin"]].tolist() == [2, "pinned"]


def test_too_little_history_skips_the_mismatch_and_every_stressed_ratio(bank):
    bank.load("balance", balance(("UYU", 1000, 900, 1)))
    with pytest.raises(Skipped, match=r"20 of the 252 .* \[mismatch.currency.USD\]"):
        parameters(bank, returns=CALM[:20])
    results = bank.analyse()
    assert results["capital_stress"].index.tolist() == ["reported"]
    assert "would flatter the bank" in results.warnings


def test_a_missing_curve_refuses_the_run_even_with_too_little_history(bank):
    bank.load("fx", fixings([40.0]))
    bank.load("loans", [loan(1)])
    bank.load("curves", [{"date": TODAY, "currency": "USD", "tenor_days": 360, "rate": 0.04}])
    with pytest.raises(DataRefused, match="no UYU curve"):
        bank.analyse()["mismatch"]


def test_an_overnight_rate_held_for_years_is_warned_of(bank):
    with_loans(bank, [loan(1, max_depreciation=0.0)])
    text = bank.workspace.settings_file.read_text()
    bank.workspace.settings_file.write_text(text.replace("UYU = 0.09, ", ""))
    bank.load("curves", [{"date": TODAY, "currency": "UYU", "tenor_days": 1, "rate": 2.2}])
    results = bank.analyse()
    assert results["loan_mismatch"].value["1"] == pytest.approx(
        1000 * garman_kohlhagen(40, 40, 360, r=2.2)
    )
    assert "ends at 1 days, and its rate of 220.00% is held" in results.warnings


def test_provisions_and_capital_against_the_model_by_rating_and_term(bank):
    terms = {"rating": "2A", "provision": 30.0}
    with_loans(bank, [loan(1, **terms), loan(2, **terms)], head='rules = "uy"')
    bank.load("balance", balance(("UYU", 1000, 900, 1), ("USD", 2000, 1950, 1)))
    results = bank.analyse()
    row = results["mismatch_provisions"].loc["2A", "6-12m"]
    low, mid, high = (2000 * garman_kohlhagen(spot, 48, 360) for spot in (39.99, 40, 40.01))
    delta, gamma = (high - low) / 0.02, (high - 2 * mid + low) / 0.01**2
    total = mid + delta * 4.8 + gamma * 4.8**2 / 2
    assert (row.loans, row.shortfall) == (2, pytest.approx(mid - 2400))
    assert row.required_capital == pytest.approx(0.08 * 1.25 * 80_000)
    assert row.total_shortfall == pytest.approx(total - 2400 - 8000, rel=1e-5)
    position = results["hidden_position"].loc["USD"]
    assert (position.reported_ccy, position.total_ccy) == pytest.approx((50, 50 - delta), rel=1e-4)
