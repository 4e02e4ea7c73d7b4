from math import exp

import numpy as np
import pytest
from bank import TODAY, fixings, in_days, walk
from scipy.stats import lognorm

from descalce.models.options import BlackScholes, price
from descalce.tasks.state.market.today import Shock
from descalce.tasks.state.position.accounts import Accounts

RATES = "[inputs]\npinned_rates = { UYU = 0.09, USD = 0.04, EUR = 0.02 }\n"
NO_RATES = "[inputs]\npinned_rates = { UYU = 0.0, USD = 0.0 }\n"
MONDAY, TUESDAY = in_days(-2), in_days(-1)


def balance(as_of=TODAY, dollars=0.0, **columns):
    return [
        {"as_of": as_of, "currency": "UYU", "assets": 9000.0, "liabilities": 7000.0},
        {"as_of": as_of, "currency": "USD", "assets": 500 + dollars, "liabilities": 500.0}
        | columns,
    ]


def trade(kind, as_of=TODAY, days=360, **columns):
    named = {"as_of": as_of, "trade_id": kind, "kind": kind, "maturity_date": in_days(days, as_of)}
    return named | {"currency": "USD", "notional": 100.0, "strike": 40.0} | columns


def accounts(bank, day=TODAY):
    return bank.analyse(day).run.get(Accounts)


def capital(bank, day=TODAY):
    return accounts(bank, day).capital


@pytest.mark.parametrize(
    ("stated_capital", "charge"), [(False, ""), (True, "ratio_neutral"), (False, "eclectic")]
)
def test_a_shock_that_happens_gives_the_capital_that_its_stress_predicted(
    bank, stated_capital, charge
):
    bank.configure(RATES + f'[capital]\ncharge_in_rwa = true\nmethod = "{charge}"' * bool(charge))
    bank.load("fx", fixings([40.0, 54.0]))
    bank.load("fx", fixings([50.0, 55.0], "EUR"))
    bank.load("balance", balance(TUESDAY, 80, risk_weight=1.25))
    if stated_capital:
        bank.load("capital", [{"as_of": TUESDAY, "capital": 3000.0, "other_rwa": 700.0}])
    cross = {"currency": "EUR", "counter_currency": "USD", "strike": 1.2, "exercise": "american"}
    for day in (TUESDAY, TODAY):
        trades = [
            trade("forward", day),
            trade("call", day, notional=-70.0, volatility=0.15),
            trade("put", day, volatility=0.1, **cross),
            trade("call", day, trade_id="out", volatility=0.1, barrier=50.0),
        ]
        bank.load("derivatives", trades)
    shocked = accounts(bank, TUESDAY).shocked(Shock(0.35, {"EUR": 0.1}))
    predicted = shocked.ratios()
    happened = accounts(bank).ratios()
    assert abs(predicted.fx_gain) > 100
    assert happened[2:] == pytest.approx(predicted[2:])


def test_a_stress_reprices_with_its_volatility_and_rates(bank):
    bank.configure(RATES)
    bank.load("fx", fixings([40.0]))
    bank.load("balance", balance(dollars=10))
    bank.load("derivatives", [trade("forward"), trade("put", volatility=0.1)])
    shock = Shock(0.25, volatility_factor=3, rate_shifts={"UYU": 0.2})
    forward = 1000 * exp(-0.04) - 4000 * (exp(-0.29) - exp(-0.09))
    before, after = price(BlackScholes([0.1, 0.3]), [40, 50], 40, 1, [0.09, 0.29], 0.04, put=True)
    gain = accounts(bank).shocked(shock).fx_gain
    assert gain == pytest.approx(100 + forward + 100 * (after - before))


def test_gains_over_an_array_of_moves(bank):
    bank.configure(RATES)
    bank.load("fx", fixings([40.0]))
    bank.load("balance", balance(dollars=10))
    bank.load("derivatives", [trade("call", volatility=0.1)])
    moves = np.linspace(-0.5, 3, 600_000).reshape(2, -1)
    calls = price(BlackScholes(0.1), 40 * (1 + moves), 40, 1, 0.09, 0.04)
    expected = 400 * moves + 100 * (calls - price(BlackScholes(0.1), 40, 40, 1, 0.09, 0.04))
    np.testing.assert_allclose(accounts(bank).position.today.gains({"USD": moves}), expected)


def test_stated_capital_takes_the_gain_on_each_days_position(bank):
    bank.load("fx", fixings([40.0, 41.0, 44.0]))
    bank.load("balance", balance(MONDAY, 100) + balance(TUESDAY, -20))
    bank.load("capital", [{"as_of": MONDAY, "capital": 3000.0}])
    assert capital(bank) == pytest.approx(3000 + 100 * 1 - 20 * 3)


def test_stated_capital_needs_no_balance(bank):
    bank.load("capital", [{"as_of": MONDAY, "capital": 3000.0}])
    assert capital(bank) == 3000


def test_a_hedge_keeps_capital_still_before_at_and_after_its_maturity(bank):
    bank.configure(NO_RATES)
    bank.load("fx", fixings([40.0, 42.0, 46.0]))
    bank.load("balance", balance(MONDAY, -100))
    bank.load("derivatives", [trade("forward", MONDAY, days=1, strike=39.0)])
    bank.load("derivatives", [trade("forward", trade_id="next", strike=46.0)])
    assert [capital(bank, day) for day in (MONDAY, TUESDAY, TODAY)] == pytest.approx([-2000] * 3)


def test_buying_an_option_is_no_gain_and_closing_a_forward_keeps_its_gain(bank):
    bank.configure(NO_RATES)
    bank.load("fx", fixings([40.0, 42.0, 46.0]))
    bank.load("balance", balance(MONDAY))
    bank.load("derivatives", [trade("forward", MONDAY)])
    bank.load("derivatives", [trade("call", TUESDAY, strike=30.0, volatility=0.0)])
    assert capital(bank, TUESDAY) == pytest.approx(2000 + 200)
    assert capital(bank) == pytest.approx(2000 + 200 + 400)


def test_capital_older_than_the_first_fixing_is_warned_of(bank):
    bank.load("fx", fixings([40.0]))
    bank.load("balance", balance(MONDAY, 100))
    bank.load("capital", [{"as_of": MONDAY, "capital": 3000.0}])
    results = bank.analyse()
    assert results.run.get(Accounts).capital == 3000
    assert "USD is needed before its first fixing" in results.warnings


def test_the_charge_joins_rwa_only_when_asked(bank):
    bank.load("fx", fixings([40.0]))
    bank.load("balance", balance(dollars=100))
    assert accounts(bank).ratios().rwa == 33_000
    bank.configure("[capital]\ncharge_in_rwa = true")
    assert accounts(bank).ratios().rwa == pytest.approx(33_000 + 12.5 * 1.2 * 0.08 * 4000)


def test_charges_with_two_weights_gold_a_structural_part_and_an_indexed_unit(bank):
    bank.configure('rules = "uy"')
    currencies = ["UYU", "UI", "USD", "BRL", "XAU"]
    for currency in currencies[1:]:
        bank.load("fx", fixings([2.0], currency))
    amounts = {
        "assets": [400.0, 50, 200, 50, 0],
        "liabilities": [300.0, 70, 150, 65, 5],
        "structural": [0.0, 0, 45, 0, 0],
    }
    bank.load("balance", {"as_of": TODAY, "currency": currencies} | amounts)
    results = bank.analyse()
    # In pesos: local 60, USD 100, BRL −30, gold −10; capital 120; half of the assets are foreign.
    assert results["fx_capital"]["charge"].to_dict() == pytest.approx(
        {
            "standard": 8 + 0.8,
            "usd_base": 4.8 + 0.8,
            "eclectic": 6.4 + 0.8,
            "structural": 3 + 0.8,
            "ratio_neutral": 0.1 * (30 + 12) + 0.8,
        }
    )
    assert results["neutral_position"].loc["leverage", "gap"].to_dict() == pytest.approx(
        {"UYU": 0, "USD": 52, "BRL": -42, "XAU": -10}
    )


def test_the_ratio_of_a_neutral_bank_has_no_volatility(bank):
    returns = np.random.default_rng(4).normal(0, 0.01, 252)
    bank.load("fx", fixings(walk(returns, 25)))
    amounts = {"assets": [100.0, 40], "liabilities": [90.0, 36], "risk_weight": [0.8, 0.25]}
    bank.load("balance", {"as_of": TODAY, "currency": ["UYU", "USD"]} | amounts)
    found = bank.analyse()["ratio_volatility"]

    nodes, weights = np.polynomial.hermite_e.hermegauss(40)
    growth = np.exp(nodes * returns.std(ddof=1) * 252**0.5)

    def sd(ratios):
        return np.cov(ratios, aweights=weights, ddof=0) ** 0.5

    assert found.loc["leverage", ["ratio", "sd"]].tolist() == pytest.approx([0.1, 0])
    closed, adequacy = 110 / (100 + 1000 * growth), (10 + 100 * growth) / (80 + 250 * growth)
    assert found.loc["leverage", "sd_if_closed"] == pytest.approx(sd(closed), rel=0.015)
    assert found.loc["adequacy", "sd"] == pytest.approx(sd(adequacy), rel=0.015)


def test_the_ratios_distribution_is_that_of_a_lognormal_dollar(bank):
    """Pena's short bank: (170 − 8 − 50·g)/(170 + 950·g), or 112 on top with a closed position."""
    returns = np.random.default_rng(4).normal(0, 0.01, 252)
    bank.load("fx", fixings(walk(returns, 25)))
    amounts = {"assets": [170.0, 38], "liabilities": [8.0, 40]}
    bank.load("balance", {"as_of": TODAY, "currency": ["UYU", "USD"]} | amounts)
    bins = bank.analyse()["ratio_distribution"].loc["leverage"]
    dollar, edge = lognorm(returns.std(ddof=1) * 252**0.5), bins.ratio_to.to_numpy()
    short, closed = (162 - 170 * edge) / (50 + 950 * edge), (112 - 170 * edge) / (950 * edge)
    for chances, growth in ((bins.probability, short), (bins.probability_if_closed, closed)):
        assert chances.sum() == pytest.approx(1)
        assert chances.cumsum().to_numpy() == pytest.approx(dollar.sf(growth), abs=0.006)
