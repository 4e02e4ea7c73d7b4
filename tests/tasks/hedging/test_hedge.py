import numpy as np
import pandas as pd
import pytest
from bank import TODAY, fixings, in_days, loan, walk
from mismatched import balance

from descalce.reports.summary import summary
from descalce.tasks.state.crisis.simulation import Simulation

MATCHED = ("USD", 600, 600, 1.25), ("UYU", 400, 262, 1)
SHORT_100 = ("USD", 0, 100, 1), ("UYU", 500, 0, 1)
RAROC = "[hedging]\nexpected_profit = 20\nspread = 0.01\n"


def still(bank, rows, settings="", head=""):
    """A dollar that has always cost 1, zero rates, and a crisis of 5% that doubles it."""
    bank.configure(
        f"""{head}
        [inputs]
        pinned_rates = {{ UYU = 0.0, USD = 0.0 }}
        [crisis]
        scenarios = 5000
        currency.UYU = {{ probability = 0.05, depreciation = 1.0 }}
        {settings}"""
    )
    bank.load("fx", fixings([1.0] * 300))
    bank.load("balance", balance(*rows))
    return bank


def pegged(bank, rows, settings):
    """The same, with a euro that has always cost 1 too."""
    bank.configure(
        "[inputs]\npinned_rates = { UYU = 0.0, USD = 0.0, EUR = 0.0 }\n"
        f"[crisis]\nscenarios = 2000\n{settings}"
    )
    bank.load("fx", pd.concat([fixings([1.0] * 300, base) for base in ("USD", "EUR")]))
    bank.load("balance", balance(*rows))
    return bank


def test_the_matched_bank_holds_its_ratio_by_going_long_90(bank):
    results = still(bank, MATCHED).analyse()
    hedge = results["hedge"].loc["ratio", "USD"]
    assert (hedge.trade_ccy, hedge.cost) == (pytest.approx(90), 0)
    assert hedge.assumed == "spread, max_buy, max_sell"
    effect = results["hedge_effect"].loc["ratio"]
    assert effect.before["worst_ratio"] == pytest.approx(138 / 1900)
    assert effect.after[["worst_ratio", "fx_charge"]].tolist() == pytest.approx([0.12, 8.64])
    outcome = results["hedge_summary"]
    assert outcome.isna().binding["ratio"]
    assert "hedging.expected_profit" in outcome.note["raroc"]


@pytest.mark.parametrize(
    ("head", "settings", "bought", "binding"),
    [
        ('rules = "pe"', "", 13.8, "long_position_share"),
        ("", "[hedging.currency.USD]\nmax_buy = 30", 30, "hedging.currency.USD.max_buy"),
        ("", "[limits]\ngross_position = 40", 40, "gross_position"),
        ("", "[limits]\nlong_position_share = 0", 0, "long_position_share"),
    ],
)
def test_the_limit_that_holds_the_hedge_back_is_named(bank, head, settings, bought, binding):
    results = still(bank, MATCHED, settings, head).analyse()
    assert results["hedge"].trade_ccy["ratio", "USD"] == pytest.approx(bought, abs=1e-4)
    assert results["hedge_summary"].binding["ratio"] == binding


@pytest.mark.parametrize(("rate", "verb"), [(0.2, "costs"), (-0.02, "earns")])
def test_a_hedge_with_no_spread_still_shows_its_carry(bank, rate, verb):
    still(bank, MATCHED).configure(
        f"[inputs]\npinned_rates = {{ UYU = {rate}, USD = 0.0 }}\n"
        "[crisis]\nscenarios = 1000\n[hedging.currency.USD]\nmax_buy = 30"
    )
    hedge = bank.analyse()["hedge"].loc["ratio", "USD"]
    assert (hedge.trade_ccy, hedge.cost) == (pytest.approx(30), 0)
    assert hedge.carry == pytest.approx(30 * (hedge.strike - 1))
    assert hedge.carry * rate > 0
    assert f"its carry {verb} UYU {abs(hedge.carry):.0f}" in summary(bank.workspace, bank.store())


def test_with_the_charge_in_rwa_the_hedge_allows_for_its_own_charge(bank):
    """RWA gains x·(1 + d), so the ratio is still when x·(1150 + x) = 138·(750 + x)."""
    results = still(bank, MATCHED, "[capital]\ncharge_in_rwa = true\nfx_weight = 0.08").analyse()
    expected = max(np.roots([1, 1150 - 138, -138 * 750]))
    assert results["hedge"].trade_ccy["ratio", "USD"] == pytest.approx(expected)


def test_the_loss_after_a_hedge_is_that_of_what_is_left_short(bank):
    """The dollar ends at 1/1.05, or with a chance of 5% at twice that."""
    bins = still(bank, SHORT_100, RAROC + "currency.USD.max_buy = 60").analyse()[
        "hedge_distribution"
    ]
    for hedge, short in (("none", 100), ("raroc", 40)):
        calm, crisis = bins.loc[hedge].iloc[0], bins.loc[hedge].iloc[-1]
        assert calm.loss_from == pytest.approx(short * (1 / 1.05 - 1))
        assert crisis.loss_to == pytest.approx(short * (2 / 1.05 - 1))
        assert (calm.probability, crisis.probability) == pytest.approx((0.95, 0.05), abs=0.005)


def test_it_says_when_no_choice_is_feasible(bank):
    still(bank, SHORT_100, RAROC + "currency.USD.max_buy = 10", head='rules = "pe"')
    results = bank.analyse()
    assert results["hedge"].empty
    assert results["hedge_summary"].status.tolist() == ["infeasible"] * 2
    said = summary(bank.workspace, bank.store())
    assert "no trade within the liquidity bounds keeps short_position_share" in said


@pytest.mark.parametrize(
    ("settings", "bought", "binding"),
    [
        ("spread = 0.01\ncurrency.USD.max_buy = 60", 60, "hedging.currency.USD.max_buy"),
        ("spread = 0.01\ncurrency.USD.max_buy = 300", 100, ""),
        # A hedge that costs over 20% of its size takes more profit than it frees capital.
        ("spread = 0.3\ncurrency.USD.max_sell = 300", 0, ""),
        ("spread = 0.3\nmax_accounting_loss = 57", 37, "accounting_loss"),
        ("spread = 0.3\nmax_economic_capital = 38", 58, "economic_capital"),
        ("spread = 0.3\nmax_economic_capital = 19", 79, "economic_capital"),
    ],
)
def test_raroc_of_a_short_position_whose_capital_is_19_in_21(bank, settings, bought, binding):
    results = still(bank, SHORT_100, f"[hedging]\nexpected_profit = 20\n{settings}").analyse()
    assert results["hedge"].trade_ccy["raroc", "USD"] == pytest.approx(bought, abs=1e-3)
    assert results["hedge_summary"].binding.fillna("")["raroc"] == binding
    capital = results["hedge_effect"].after["raroc", "economic_capital"]
    assert capital == pytest.approx((100 - bought) * 19 / 21, abs=1e-3)


def test_with_the_calm_drift_capital_is_net_of_the_hedges_expected_gain(bank):
    """Each dollar short loses 1 in a crisis and 0.05 on average, so it needs 0.95."""
    settings = "[hedging]\nexpected_profit = 20\nspread = 0.3\nmax_economic_capital = 38\n"
    results = still(bank, SHORT_100, 'drift = "calm"\n' + settings).analyse()
    assert results["hedge"].trade_ccy["raroc", "USD"] == pytest.approx(60, abs=1e-3)


def test_hedging_unbooked_value_is_held_back_by_the_accounting_loss(bank):
    still(bank, MATCHED, RAROC + "max_accounting_loss = 19")
    bank.load("balance", [row | {"unbooked": 100.0} for row in balance(*MATCHED)])
    results = bank.analyse()
    assert results["hedge"].trade_ccy["raroc", "USD"] == pytest.approx(-21, abs=1e-3)
    assert results["hedge_effect"].after["raroc", "economic_capital"] == pytest.approx(
        79 / 21, abs=1e-3
    )


def test_a_view_goes_half_way_from_the_forward_and_enters_the_profit(bank):
    view = "[[hedging.views]]\ncurrencies = { USD = 1 }\nexpected_return = -0.2"
    settings = "[hedging]\nexpected_return_on_capital = 0.05\nspread = 0.1\n"
    results = still(bank, SHORT_100, settings + view).analyse()
    assert results["hedge_returns"].expected_return["USD"] == pytest.approx(-0.1)
    # Closing the position would still pay 20 − 10, for no capital.
    assert results["hedge_effect"].after["raroc", "profit_after_cost"] == pytest.approx(
        10, abs=1e-3
    )
    assert results["hedge_effect"].before["raroc", "profit_after_cost"] == pytest.approx(30)


def varied(bank, settings):
    bank.configure(
        f"""[inputs]
        pinned_rates = {{ UYU = 0.09, USD = 0.04, EUR = 0.02 }}
        [crisis]
        scenarios = 20000
        [[stress]]
        name = "run"
        depreciation = 0.7
        currencies = {{ EUR = 0.9 }}
        rate_shifts = {{ UYU = 0.3, USD = 0.01 }}
        [[stress]]
        name = "rally"
        depreciation = -0.2
        {settings}"""
    )
    dollar, euro = np.random.default_rng(0).normal(0, 0.006, (2, 400))
    bank.load("fx", fixings(walk(dollar)))
    bank.load("fx", fixings(walk(dollar + euro, 45.0), base="EUR"))
    bank.load("loans", [loan(at, balance=100.0, rating="BB") for at in range(20)])
    bank.load(
        "balance",
        balance(("USD", 3000, 3100, 1.25), ("EUR", 300, 500, 1), ("UYU", 90_000, 40_000, 1)),
    )
    call = {
        "kind": "call",
        "currency": "USD",
        "notional": -200.0,
        "strike": 48.0,
        "volatility": 0.1,
    }
    return [call | {"as_of": TODAY, "trade_id": "c", "maturity_date": in_days(200)}]


def forwards(hedge):
    names = {"trade_ccy": "notional", "strike": "strike", "maturity_date": "maturity_date"}
    rows = hedge[list(names)].rename(columns=names).reset_index()
    return rows.assign(as_of=TODAY, trade_id=rows["currency"], kind="forward").to_dict("records")


@pytest.mark.parametrize(
    ("objective", "settings"),
    [
        ("ratio", "[capital]\ncharge_in_rwa = true"),
        ("raroc", "[limits]\nlong_position_share = 0.5"),
    ],
)
def test_dealing_the_hedge_and_running_again_gives_the_promised_figures(bank, objective, settings):
    trades = varied(bank, f"[hedging]\nexpected_profit = 5000\nspread = 0.004\n{settings}")
    bank.load("derivatives", trades)
    proposed = bank.analyse()
    assert proposed["hedge_summary"].status[objective] == "optimal"
    effect = proposed["hedge_effect"].loc[objective]
    goal = {"ratio": "worst_ratio_after_cost", "raroc": "raroc"}[objective]
    assert effect.after[goal] > effect.before[goal] + 0.01

    bank.load("derivatives", trades + forwards(proposed["hedge"].loc[objective]))
    again = bank.analyse()
    capital, net = again["economic_capital"].xs(0.999, level="confidence"), again["positions"].net
    happened = {
        "worst_ratio": again["capital_stress"].ratio.drop("reported").min(),
        "fx_charge": 0.096 * max(net.clip(lower=0).sum(), -net.clip(upper=0).sum()),
        "gross_position": net.abs().sum(),
        "long_position_share": net.sum() / again["capital_stress"].capital["reported"],
        "accounting_loss": capital["var"]["fx"],
        "economic_capital": capital.capital["joint"],
    }
    assert effect.after[list(happened)].to_dict() == pytest.approx(happened, rel=1e-9)


def test_the_summary_states_the_trade_and_its_effect(bank):
    still(bank, MATCHED, RAROC, head='rules = "pe"')
    said = summary(bank.workspace, bank.store())
    assert "For the worst capital ratio: buy USD 14 a year forward at 1" in said
    assert "dealing costs UYU 0" in said
    assert f"worst ratio from {138 / 1900:.2%} to {(138 + 13.8 - 0.138) / 1900:.2%}" in said
    assert "held back by long_position_share" in said


def test_when_every_choice_makes_a_loss_the_least_is_proposed(bank):
    """The limit calls for 79, which costs more than the profit; more risk would flatter RAROC."""
    settings = "[hedging]\nexpected_profit = 1\nspread = 0.3\nmax_economic_capital = 19"
    results = still(bank, SHORT_100, settings).analyse()
    assert results["hedge"].trade_ccy["raroc", "USD"] == pytest.approx(79, abs=1e-3)
    assert "loses least" in results["hedge_summary"].note["raroc"]


def test_a_view_on_a_currency_that_is_not_held_is_not_dropped_in_silence(bank):
    view = "[[hedging.views]]\ncurrencies = { EUR = 1 }\nexpected_return = 0.1"
    results = still(bank, SHORT_100, RAROC + view).analyse()
    assert results["hedge_summary"].status.to_dict() == {"ratio": "optimal", "raroc": "skipped"}
    assert "hedging.views names EUR" in results.warnings


def test_a_view_on_one_peg_against_another_is_not_dropped_in_silence(bank):
    view = "[[hedging.views]]\ncurrencies = { EUR = 1, USD = -1 }\nexpected_return = 0.1"
    results = pegged(bank, [*SHORT_100, ("EUR", 30, 30, 1)], RAROC + view).analyse()
    assert results["hedge_returns"].expected_return.tolist() == pytest.approx([0, 0])
    assert "view 1 of hedging.views is ignored" in results.warnings


def test_a_profit_beyond_a_loss_is_found_and_not_called_a_loss(bank):
    """Buying x leaves 1 − 5 + 0.03x, so a profit only from 133. Long, capital is (x − 100)/21:
    RAROC is 21·(0.03 − 1/(x − 100)), and rises until the bound stops it at 310."""
    view = "[[hedging.views]]\ncurrencies = { USD = 1 }\nexpected_return = 0.1"
    settings = "expected_profit = 1\nspread = 0.02\ncurrency.USD.max_buy = 310\n"
    results = still(bank, SHORT_100, f"[hedging]\n{settings}{view}").analyse()
    assert results["hedge_effect"].after["raroc", "raroc"] == pytest.approx(0.63 - 0.1)
    assert results["hedge_summary"].isna().note["raroc"]


def test_an_insolvent_bank_does_not_flatter_its_ratio_by_taking_on_a_charge(bank):
    """Capital is −50 and RWA 1,000, of which 600 is foreign: selling 30 holds the ratio still.
    Buying euros against dollars would only swell RWA."""
    rows = ("USD", 300, 300, 1), ("EUR", 300, 300, 1), ("UYU", 400, 450, 1)
    trades = (
        pegged(bank, rows, "[capital]\ncharge_in_rwa = true\nfx_weight = 0.08")
        .analyse()["hedge"]
        .trade_ccy
    )
    assert (trades.sum(), trades.abs().sum()) == pytest.approx((-30, 30))


def test_raroc_is_the_best_of_a_grid_where_var_has_bumps(bank):
    """Three loans, and a crisis as likely as the tail: tangents alone stop at 0.87 of 1.47."""
    bank.configure(
        """[inputs]
        pinned_rates = { UYU = 0.0, USD = 0.0 }
        [mismatch]
        model = "black_scholes"
        [credit]
        pd = { B = 0.004 }
        [crisis]
        scenarios = 2000
        confidence = [0.99]
        currency.UYU = { probability = 0.01, depreciation = 0.8 }
        [hedging]
        expected_profit = 150
        spread = 0.05"""
    )
    bank.load("fx", fixings(walk(np.random.default_rng(0).normal(0, 0.001, 300), 1.0)))
    bank.load("loans", [loan(at, balance=500.0, rating="B", max_depreciation=0.2) for at in "abc"])
    bank.load("balance", balance(("USD", 2000, 2400, 1), ("UYU", 2000, 1000, 1)))
    results = bank.analyse()
    years, trades = results.run.get(Simulation).years, np.linspace(0, 2400, 241)
    joint = years.losses["joint"]
    losses = joint.parts.sum(axis=1) + np.outer(trades, 1 - years.growth[:, 0])
    var = np.quantile(losses, 0.99, axis=1, weights=years.probabilities, method="inverted_cdf")
    best = ((150 - 0.05 * trades) / (var - joint.expected)).max()
    assert results["hedge_effect"].after["raroc", "raroc"] >= 0.995 * best


@pytest.mark.parametrize(
    ("dollars", "binding"), [(600, ""), (400, "hedging.currency.USD.max_sell")]
)
def test_a_bound_of_zero_binds_only_if_it_is_in_the_way(bank, dollars, binding):
    """The neutral position is about 90: matched, the bank buys; long 200, it would sell. Euros
    are too dear to trade either way."""
    rows = ("USD", 600, dollars, 1.25), ("EUR", 30, 30, 1), ("UYU", 400, 862 - dollars, 1)
    settings = "USD = { spread = 0.001, max_sell = 0 }\nEUR = { spread = 0.5, max_sell = 0 }"
    results = pegged(bank, rows, f"[hedging.currency]\n{settings}").analyse()
    assert results["hedge"].trade_ccy["ratio", "EUR"] == 0
    assert results["hedge_summary"].binding.fillna("")["ratio"] == binding


def test_a_limit_that_the_objective_does_not_keep_is_named_if_the_hedge_breaches_it(bank):
    """Long 90, the charge is 7.2 and the accounting loss 90/21."""
    limits = "[limits]\nfx_charge = 7\naccounting_loss = 4.3\ncapital_ratio_worst = 0.2"
    results = still(bank, MATCHED, limits).analyse()
    assert results["hedge_summary"].note["ratio"] == "it would breach the limit on fx_charge"


def test_raroc_says_what_closing_a_structural_position_does_not_show(bank):
    """Closed, it needs no capital, and the worst ratio falls from 12% to 138/1900."""
    rows = ("USD", 600, 510, 1.25), ("UYU", 400, 352, 1)
    results = still(bank, rows, RAROC + "[limits]\ncapital_ratio_worst = 0.1").analyse()
    assert results["hedge"].trade_ccy["raroc", "USD"] == pytest.approx(-90)
    no_capital, breach = results["hedge_summary"].note["raroc"].split("; ")
    assert "has no RAROC" in no_capital
    assert breach == "it would breach the limit on capital_ratio_worst"
