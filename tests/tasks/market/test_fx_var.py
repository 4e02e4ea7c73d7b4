import numpy as np
import pandas as pd
import pytest
from bank import fixings, in_days, walk
from scipy.stats import norm

from descalce.models.options import BlackScholes, price
from descalce.tasks.engine.nodes import Skipped

Z = norm.ppf(0.99)
RETURNS = np.random.default_rng(5).normal(0, 0.005, (700, 3))


def with_moments(sd, correlation):
    """252 returns of two series whose sample moments are exactly these."""
    unit = np.linalg.qr(RETURNS[:252, :2] - RETURNS[:252, :2].mean(axis=0))[0] * 251**0.5
    mixed = unit @ [[1, correlation], [0, (1 - correlation**2) ** 0.5]]
    return (mixed * sd).T


@pytest.mark.parametrize(("rho", "published"), [(0.9, 1.558), (1, 0.466), (0, 4.72), (-1, 6.66)])
def test_zambranos_two_currencies(bank, balance, rho, published):
    dollar, euro = with_moments([0.0019, 0.0051], rho)
    bank.load("fx", fixings(walk(dollar, 3.5)))
    bank.load("fx", fixings(walk(euro, 3.0), "EUR"))
    bank.load("balance", balance(USD=200, EUR=-100))
    results = bank.analyse()
    var = results["fx_var"]["var"]
    assert var["parametric_sma", 0.99, 1] * 2.33 / Z == pytest.approx(published, rel=1e-3)
    assert var["parametric_sma", 0.99, 10] == pytest.approx(
        var["parametric_sma", 0.99, 1] * 10**0.5
    )

    parts = results["fx_var_by_currency"]
    totals = var.xs(10, level="horizon_days").droplevel("confidence").to_dict()
    assert len(totals) == 7
    assert parts["contribution"].groupby("method").sum().to_dict() == pytest.approx(totals)
    assert (results["fx_var"]["es"] >= var).all()
    alone = {"USD": 700 * 0.0019 * Z * 10**0.5, "EUR": 300 * 0.0051 * Z * 10**0.5}
    assert parts.loc["parametric_sma", "standalone"].to_dict() == pytest.approx(alone)
    charge = results["fx_capital"].loc["regulatory_var", "charge"]
    assert charge == pytest.approx(3 * sum(alone.values()))


def test_each_method_against_its_definition(bank, balance):
    returns = RETURNS[:, 0] * np.where(np.arange(700) < 150, 4, 1)
    bank.load("fx", fixings(walk(returns)))
    bank.load("balance", balance(USD=-100))
    results = bank.analyse()
    var = results["fx_var"].xs(1, level="horizon_days").droplevel("confidence")

    weights = 0.94 ** np.arange(251, -1, -1)
    ewma = np.sqrt(
        [np.average(returns[t - 252 : t] ** 2, weights=weights) for t in range(448, 701)]
    )
    third_worst = lambda moves: 4000 * np.expm1(np.sort(moves)[-3])  # noqa: E731
    expected = {
        "parametric_ewma": 4000 * Z * ewma[-1],
        "parametric_garch": 4000 * Z * results["volatility"].loc[("USD", "garch"), "daily"],
        "historical": third_worst(returns[-252:]),
        "filtered_historical": third_worst(returns[-252:] / ewma[:-1] * ewma[-1]),
        "stressed": max(third_worst(returns[t : t + 252]) for t in range(449)),
    }
    assert var.loc[[*expected], "var"].to_dict() == pytest.approx(expected)
    for days in (1, 10):
        simulated = results["fx_var"].loc["monte_carlo", 0.99, days]
        lognormal = 4000 * np.expm1(Z * returns[-252:].std(ddof=1) * days**0.5)
        assert (
            abs(simulated["var"] - lognormal) < 3 * simulated["standard_error"] < 0.03 * lognormal
        )


def test_a_sold_straddle_is_repriced_and_charged_for_gamma_and_vega(bank, balance, trade):
    bank.configure("[inputs]\npinned_rates = { UYU = 0.0, USD = 0.0 }")
    returns = RETURNS[:252, 0]
    bank.load("fx", fixings(walk(returns)))
    bank.load("balance", balance())
    terms = {"notional": -100.0, "volatility": 0.1, "maturity_date": in_days(90)}
    bank.load("derivatives", [trade("C", "call", **terms), trade("P", "put", **terms)])
    results = bank.analyse()

    def straddle(spot):
        return sum(price(BlackScholes(0.1), spot, 40, 0.25, 0, 0, put) for put in (False, True))

    losses = 100 * (straddle(40 * np.exp(returns)) - straddle(40))
    assert results["fx_var"].loc[("historical", 0.99, 1), "var"] == pytest.approx(
        np.sort(losses)[-3]
    )
    move, d1 = Z * returns.std(ddof=1) * 10**0.5, 0.025
    expected = {
        "delta_var": 4000 * (2 * norm.cdf(d1) - 1) * move,
        "gamma_var": 200 * norm.pdf(d1) / (40 * 0.05) * (40 * move) ** 2 / 2,
        "vega_var": 200 * 40 * norm.pdf(d1) * 0.5 * 0.1 * 0.25,
    }
    block = results["return_var"].loc["USD"]
    assert block[[*expected]].to_dict() == pytest.approx(expected, rel=1e-5)
    assert block["regulatory_var"] == pytest.approx(3 * sum(expected.values()), rel=1e-5)


def test_bought_options_carry_no_gamma_or_vega_charge(bank, balance, trade):
    bank.configure("[inputs]\npinned_rates = { UYU = 0.0, USD = 0.0 }")
    bank.load("fx", fixings(walk(RETURNS[:252, 0])))
    bank.load("balance", balance())
    bank.load("derivatives", [trade("C", "call"), trade("P", "put", notional=-60.0)])
    assert bank.analyse()["return_var"].loc["USD", ["gamma_var", "vega_var"]].tolist() == [0, 0]


def test_two_currencies_pegged_to_each_other_have_a_var(bank, balance):
    bank.load("fx", fixings(walk(RETURNS[:300, 0])))
    bank.load("fx", fixings([3.75] * 301, "USD", "SAR"))
    bank.load("balance", balance(USD=150))
    alone = bank.analyse()["fx_var"]["var"]
    bank.load("balance", balance(USD=50, SAR=375))
    results = bank.analyse()
    assert results["fx_var"]["var"].tolist() == pytest.approx(alone.tolist(), rel=0.03)
    assert results["volatility"]["status"].eq("ok").all()
    assert "SAR and USD are pegged to each other" in results.warnings


def test_a_hard_peg_is_flagged_and_leaves_no_nan(bank, balance):
    bank.load("fx", fixings([40.0] * 300))
    bank.load("balance", balance(USD=-100))
    results = bank.analyse()
    assert results["volatility"]["status"].eq("pegged").all()
    assert results["fx_var"][["var", "es"]].eq(0).all(axis=None)
    assert results["backtest_summary"]["exceptions"].eq(0).all()
    assert results["fx_capital"].loc["internal_model", "charge"] == 0
    assert results["series_diagnostics"]["kurtosis"].isna().all()
    assert "USD is pegged" in results.warnings


def test_impossible_pinned_correlations_are_mended_with_a_warning(bank, balance):
    bank.configure('[market.correlations]\n"USD/EUR" = 0.9\n"USD/BRL" = 0.9\n"EUR/BRL" = -0.9')
    for currency, returns in zip(("USD", "EUR", "BRL"), RETURNS[:252].T, strict=True):
        bank.load("fx", fixings(walk(returns / returns.std(ddof=1) / 100, 1), currency))
    bank.load("balance", balance(USD=-200, EUR=100, BRL=100))
    results = bank.analyse()
    assert results["correlation"].loc[("EUR", "BRL", "sma"), "correlation"] == pytest.approx(-0.5)
    assert results["fx_var"].loc[("parametric_sma", 0.99, 1), "var"] == pytest.approx(Z)
    assert "the nearest valid one" in results.warnings


def test_returns_span_a_holiday_of_either_currency(bank, balance):
    bank.configure("[market]\nwindow = 100")
    dollar, euro = fixings(walk(RETURNS[:300, 0])), fixings(walk(RETURNS[:300, 1]), "EUR")[::2]
    bank.load("fx", pd.concat([dollar, euro], ignore_index=True))
    bank.load("balance", balance(USD=100, EUR=100))
    results = bank.analyse()
    both = RETURNS[100:300, :2].reshape(100, 2, 2).sum(axis=(1, 2))
    var = results["fx_var"].loc[("parametric_sma", 0.99, 1), "var"]
    assert var == pytest.approx(4000 * Z * both.std(ddof=1))
    assert "share only 101 of 201 fixing dates" in results.warnings


def test_one_fixing_skips_var_with_the_reason_and_keeps_the_other_charges(bank, balance):
    bank.load("fx", fixings([40.0]))
    bank.load("balance", balance(USD=100))
    results = bank.analyse()
    for table in ("volatility", "correlation", "fx_var", "backtest", "ratio_volatility"):
        with pytest.raises(Skipped, match="USD has 0 daily returns"):
            results[table]
    assert len(results["fx_capital"]) == 5


def test_a_bank_with_no_foreign_currency_has_no_var_and_a_charge_only_in_dollar_terms(
    bank, balance
):
    bank.load("balance", balance())
    results = bank.analyse()
    with pytest.raises(Skipped, match="holds no foreign currency"):
        results["fx_var"]
    assert results["positions"].empty
    assert results["return_positions"].empty
    charges = results["fx_capital"].loc[["standard", "usd_base"], "charge"]
    assert charges.tolist() == [0, 1000 * 0.096]  # Basel's 8%, scaled by 1.2
    assert results["neutral_position"]["gap"].eq(0).all()
