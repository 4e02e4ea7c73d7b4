from math import exp

import numpy as np
import pytest
from bank import TODAY, fixings, in_days, walk

from descalce.models.options import BlackScholes, price
from descalce.settings.errors import DataRefused
from descalce.tasks.engine.nodes import Skipped

RATES = "[inputs]\npinned_rates = { UYU = 0.09, USD = 0.04, EUR = 0.02 }\n"
MONTH_AGO = in_days(-30)


@pytest.fixture(autouse=True)
def _rates(bank):
    bank.configure(RATES)


def test_forwards_and_swap_legs_count_at_present_value(bank, balance, trade):
    bank.load("fx", fixings([40.0]))
    bank.load("fx", fixings([1.25], "EUR", "USD"))
    bank.load("balance", balance(USD=-300))
    bank.load(
        "derivatives",
        [
            trade("F"),
            trade("S", "swap", notional=-50.0, maturity_date=in_days(90)),
            trade("S", "swap", notional=50.0, strike=41.0, maturity_date=in_days(180)),
            trade("X", "future", currency="EUR", counter_currency="USD", strike=1.3),
        ],
    )
    results = bank.analyse()
    dollars = -300 + (100 - 130) * exp(-0.04) - 50 * exp(-0.01) + 50 * exp(-0.02)
    assert results["positions"]["net_ccy"].to_dict() == pytest.approx(
        {"USD": dollars, "EUR": 100 * exp(-0.02)}
    )
    assert results["positions"].loc["EUR", "net"] == pytest.approx(5000 * exp(-0.02))
    values = results["trade_values"]["value"]
    assert values["F", 1] == pytest.approx(4000 * (exp(-0.04) - exp(-0.09)))
    assert values["S", 2] == pytest.approx(2000 * exp(-0.02) - 2050 * exp(-0.045))
    block = results["return_positions"].loc["USD"]
    assert block["bought"] == pytest.approx(4000 * exp(-0.04) + 2000 * exp(-0.02))
    assert block["global_position"] == pytest.approx(40 * dollars)


def test_zambranos_options(bank, balance, trade):
    bank.configure("[inputs]\npinned_rates = { UYU = 0.04, USD = 0.0 }")
    bank.load("fx", fixings([3.46]))
    bank.load("balance", balance())
    terms = {"strike": 3.6, "volatility": 0.01}
    bank.load("derivatives", [trade("C", "call", **terms), trade("P", "put", **terms)])
    results = bank.analyse()
    found = results["trade_values"][["value", "delta_ccy", "gamma_ccy", "vega"]] / 100
    assert found.loc["C", 1].tolist() == pytest.approx([0.01439, 0.5153, 11.52, 1.379], rel=5e-4)
    assert found.loc["P", 1].tolist() == pytest.approx([0.01323, -0.4847, 11.52, 1.379], rel=5e-4)
    assert results["positions"].loc["USD", "net_ccy"] == pytest.approx(51.53 - 48.47, abs=0.01)
    assert results["return_options"].loc["C", "delta"] == pytest.approx(51.53 * 3.46, rel=1e-4)


def test_a_cross_call_less_a_put_is_a_forward_in_both_currencies(bank, balance, trade):
    bank.load("fx", fixings([40.0]))
    bank.load("fx", fixings([50.0], "EUR"))
    bank.load("balance", balance())
    terms = {"currency": "EUR", "counter_currency": "USD", "strike": 1.3, "volatility": 0.1}
    bank.load(
        "derivatives", [trade("C", "call", **terms), trade("P", "put", notional=-100, **terms)]
    )
    assert bank.analyse()["positions"]["net_ccy"].to_dict() == pytest.approx(
        {"EUR": 100 * exp(-0.02), "USD": -130 * exp(-0.04)}
    )


@pytest.mark.parametrize("later_snapshot", [False, True])
@pytest.mark.parametrize(
    ("kind", "strike", "dollars", "value"),
    [
        ("forward", 40.0, 100, 500),
        ("ndf", 40.0, 0, 200),
        ("call", 41.0, 100, 400),
        ("call", 43.0, 0, 0),
        ("put", 43.0, -100, -200),
    ],
)
def test_a_trade_that_matured_since_the_balance_is_cash(
    bank, balance, trade, kind, strike, dollars, value, later_snapshot
):
    """The rate was 42 at maturity, and is 45 now."""
    bank.load("fx", fixings([42.0] * 29 + [45.0]))
    bank.load("balance", balance(MONTH_AGO, USD=0))
    terms = {"strike": strike, "maturity_date": in_days(-9), "volatility": 0.1}
    bank.load("derivatives", [trade("T", kind, as_of=MONTH_AGO, **terms)])
    if later_snapshot:
        bank.load("derivatives", [trade("T", notional=0.0, strike=45.0)])
    results = bank.analyse()
    assert results["positions"].loc["USD", "net_ccy"] == pytest.approx(dollars)
    assert results["trade_values"].loc[("T", 1), "value"] == pytest.approx(value)


def test_a_trade_that_the_balance_already_shows_is_not_counted_twice(bank, balance, trade):
    bank.load("fx", fixings([40.0] * 30))
    bank.load("balance", balance(USD=100))
    bank.load("derivatives", [trade("F", as_of=MONTH_AGO, maturity_date=TODAY)])
    results = bank.analyse()
    assert results["positions"].loc["USD", "net_ccy"] == 100
    assert results["trade_values"]["status"].tolist() == ["in_balance"]


@pytest.mark.parametrize(("peak", "status"), [(44.0, "knocked_out"), (43.9, "live")])
def test_a_barrier_that_a_fixing_touched_stays_touched(bank, balance, trade, peak, status):
    bank.load("fx", fixings([42.0] * 25 + [peak, 42.0, 42.0]))
    bank.load("balance", balance(MONTH_AGO))
    bank.load("derivatives", [trade("B", "put", as_of=MONTH_AGO, barrier=44.0, volatility=0.1)])
    row = bank.analyse()["trade_values"].iloc[0]
    assert (row["status"], row["value"] > 0) == (status, status == "live")


def test_a_deep_american_put_is_worth_its_payoff(bank, balance, trade):
    bank.load("fx", fixings([30.0]))
    bank.load("balance", balance())
    bank.load("derivatives", [trade("A", "put", exercise="american", volatility=0.1)])
    results = bank.analyse()
    assert results["trade_values"]["value"].item() == pytest.approx(1000, rel=1e-4)
    assert results["positions"].loc["USD", "net_ccy"] == pytest.approx(-100, rel=1e-3)


def test_an_option_with_no_volatility_takes_its_pairs_and_is_marked(bank, trade):
    returns = np.random.default_rng(1).normal(0, 0.006, 252)
    bank.load("fx", fixings(walk(returns)))
    bank.load("derivatives", [trade("C", "call")])
    results = bank.analyse()
    model = BlackScholes(returns.std(ddof=1) * 252**0.5)
    row = results["trade_values"].iloc[0]
    assert row["value"] == pytest.approx(100 * price(model, 40, 40, 1, 0.09, 0.04))
    assert row["volatility_assumed"]
    assert 'such as "C"' in results.warnings


def test_with_no_history_either_it_skips_the_position(bank, balance, trade):
    bank.load("fx", fixings([40.0]))
    bank.load("balance", balance())
    bank.load("derivatives", [trade("C", "call")])
    with pytest.raises(Skipped, match='the option "C" has no volatility'):
        bank.analyse()["positions"]


@pytest.mark.parametrize(
    ("settings", "terms", "message"),
    [
        ("", {}, "there is no USD curve"),
        (RATES, {"barrier": 44.0}, "only options may have one"),
        (RATES, {"currency": "UYU"}, "exchanges UYU for itself"),
    ],
)
def test_an_unusable_trade_refuses_the_run(bank, balance, trade, settings, terms, message):
    bank.configure(settings)
    bank.load("fx", fixings([40.0]))
    bank.load("balance", balance())
    bank.load("derivatives", [trade("F", **terms)])
    with pytest.raises(DataRefused, match=message):
        bank.analyse()["positions"]


def test_an_overnight_rate_held_for_a_year_is_warned_of(bank, trade):
    bank.configure("[inputs]\npinned_rates = { USD = 0.04 }")
    bank.load("fx", fixings([40.0]))
    bank.load("curves", [{"date": TODAY, "currency": "UYU", "tenor_days": 1, "rate": 2.2}])
    bank.load("derivatives", [trade("F")])
    results = bank.analyse()
    assert results["trade_values"]["value"].item() == pytest.approx(4000 * (exp(-0.04) - exp(-2.2)))
    assert "the UYU curve ends at 1 days" in results.warnings


def test_an_indexed_unit_is_no_position(bank, balance):
    bank.load("fx", fixings([40.0]))
    bank.load("fx", fixings([6.0], "UI"))
    bank.load("balance", balance(USD=10, UI=500))
    assert bank.analyse()["positions"]["net"].to_dict() == {"USD": 400}
