from datetime import date

import pytest
from bank import TODAY, fixings, in_days, loan
from mismatched import balance, garman_kohlhagen, with_loans

from descalce.settings.errors import SettingsError


def scenario(shocks):
    return f'[[stress]]\nname = "shock"\n{shocks}'


@pytest.mark.parametrize(
    ("long", "due", "ratio"), [(0, 0, 0.08625), (90, 0, 0.12), (90, 360, 0.0338)]
)
def test_a_bank_with_600_of_dollar_assets_after_a_rise_of_60_percent(bank, long, due, ratio):
    loans = [loan(1, balance=due, maturity_date=TODAY, max_depreciation=0.2)]
    with_loans(bank, loans, rates=[1.0])
    bank.load("balance", balance(("USD", 600, 600 - long, 1.25), ("UYU", 400, 262 + long, 1)))
    ratios = bank.analyse()["capital_stress"].ratio
    assert ratios["reported"] == pytest.approx(0.12)
    assert ratios["deval_60"] == pytest.approx(ratio, abs=5e-5)


def test_terms_are_capped_and_losses_floored_loan_by_loan(bank):
    terms = {"maturity_date": in_days(3000), "max_depreciation": 0.2}
    with_loans(bank, [loan(1, provision=10.0, **terms), loan(2, provision=900.0, **terms)])
    row = bank.analyse()["mismatch_stress"].loc["deval_35", "black_scholes", "USD"]
    value = 1000 * garman_kohlhagen(54, 48, 360) / 54
    assert row.tolist() == pytest.approx([2 * value, 2 * value - 910, (value - 10) * 54])


def test_a_shock_that_then_happens_gives_the_ratio_that_its_stress_predicted(bank):
    trader = {"obligor_id": "t", "assets": 90_000.0, "assessed_on": in_days(-1)}
    loans = [
        loan(1, max_depreciation=0.2, provision=5.0, amortisation="annuity", interest_rate=0.1),
        loan(2, maturity_date=in_days(2000)),
        loan(3, currency="UYU", balance=50_000, income_currency="USD", debt_capacity=1000.0),
        loan(4, currency="UYU", balance=20_000, foreign_costs=500.0, **trader),
        loan(5, **trader),
    ]
    with_loans(bank, [row | {"as_of": in_days(-1)} for row in loans], rates=[40.0, 40.0])
    held = balance(("USD", 4000, 3900, 1.25), ("UYU", 90_000, 40_000, 0.8), as_of=in_days(-1))
    bank.load("balance", held)
    bank.load("capital", [{"as_of": in_days(-1), "capital": 50_000.0, "other_rwa": 9000.0}])
    predicted = bank.analyse()["capital_stress"].loc["deval_35"]

    bank.load("fx", fixings([54.0]))
    happened = bank.analyse()["capital_stress"].loc["base"]
    assert predicted.mismatch_loss > 10_000
    figures = ["mismatch_loss", "capital", "rwa", "ratio", "leverage_ratio"]
    assert happened[figures].tolist() == pytest.approx(predicted[figures].tolist())


def test_a_scenario_moves_named_currencies_volatility_and_rates(bank):
    shocks = "currencies = { USD = 0.1 }\nvolatility_factor = 3\nrate_shifts = { UYU = 0.2 }"
    with_loans(bank, [loan(1, max_depreciation=0.2)], rest=scenario(shocks))
    bank.load("fx", fixings([50.0], base="EUR"))
    bank.load("balance", balance(("USD", 1000, 990, 1), ("EUR", 10, 0, 1), ("UYU", 9000, 0, 1)))
    row = bank.analyse()["capital_stress"].loc["shock"]
    assert row.fx_gain == pytest.approx(10 * 4)
    assert row.mismatch_loss == pytest.approx(1000 * garman_kohlhagen(44, 48, 360, sd=0.3, r=0.29))
    assert row.isna()["depreciation"]


def replay(bank, episode, rest=""):
    with_loans(bank, [loan(1)], rest=scenario(f"replay = {{ {episode} }}\n{rest}"))
    bank.load("fx", fixings([50.0], base="EUR"))
    bank.load("balance", balance(("EUR", 10, 0, 1), ("UYU", 9000, 0, 1)))
    for quote, rates in {"UYU": [16.0, 28.0], "MXN": [10.0, 11.0]}.items():
        days = [date(2002, 6, 14), date(2002, 9, 10)]
        bank.load("fx", {"date": days, "base": "USD", "quote": quote, "rate": rates})
    return bank.analyse()


def test_a_replay_repeats_an_episode_and_falls_back_only_to_a_stated_move(bank):
    results = replay(bank, "start = 2002-06-16, end = 2002-09-10", "depreciation = 0.5")
    moves = results["scenarios"].depreciation["shock"]
    assert moves.to_dict() == pytest.approx({"EUR": 0.5, "USD": 0.75, "UYU": 0})


def test_a_replay_can_borrow_another_pair(bank):
    results = replay(bank, 'start = 2002-06-14, end = 2002-09-10, pair = "USD/MXN"')
    assert results["capital_stress"].depreciation["shock"] == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("end", "lacking"),
    [("2002-09-10", "EUR/UYU has no fixing for 2002"), ("2026-01-02", "no fixing for 2026-01-02")],
)
def test_a_replay_without_its_fixings_is_left_out_aloud(bank, end, lacking):
    results = replay(bank, f"start = 2002-06-14, end = {end}")
    assert results["capital_stress"].index.tolist() == ["base", "reported"]
    assert lacking in results.warnings


def test_a_scenario_cannot_move_the_banks_own_currency(bank):
    with_loans(bank, [loan(1)], rest=scenario("currencies = { UYU = 0.3 }"))
    with pytest.raises(SettingsError, match="UYU, which is local"):
        bank.analyse()["scenarios"]
