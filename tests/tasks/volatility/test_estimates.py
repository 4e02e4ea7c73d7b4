from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from bank import TODAY, fixings, loan, walk

from descalce.models.volatility.covariance import log_returns, sma_covariance
from descalce.tasks.engine.nodes import Skipped
from descalce.tasks.state.market.returns import ReturnHistory

RETURNS = np.random.default_rng(2).normal(0, 0.004, (1100, 2))
CLUSTERED = RETURNS[:, 0] * (1.5 + np.sin(np.arange(1100) / 25))


def test_rates_alone_give_volatility_and_correlation(bank):
    for currency, returns in zip(("USD", "EUR"), RETURNS[:300].T, strict=True):
        bank.load("fx", fixings(walk(returns), currency))
    bank.load("fx", fixings([7.0, 7.1], "BRL"))
    results, recent = bank.analyse(), RETURNS[48:300]
    volatility = results["volatility"]
    assert volatility.loc[("USD", "sma"), "annual"] == pytest.approx(
        recent[:, 0].std(ddof=1) * 252**0.5
    )
    assert volatility.loc[("EUR", "ewma"), "daily"] ** 2 == pytest.approx(
        pd.Series(recent[:, 1] ** 2).ewm(alpha=0.06).mean().iloc[-1]
    )
    assert volatility.loc["BRL", "status"].eq("short_history").all()
    assert volatility.loc["BRL", "daily"].isna().all()
    assert results["correlation"].loc[("USD", "EUR", "sma"), "correlation"] == pytest.approx(
        np.corrcoef(recent.T)[0, 1]
    )


@pytest.mark.parametrize("step", ["ME", "W-FRI"])
@pytest.mark.parametrize("days", [0, 100, 252])
def test_the_moves_of_a_sparse_history_are_not_daily_returns(bank, step, days):
    daily = fixings(walk(RETURNS[:days, 0]))
    earlier = pd.date_range(end=daily.date[0] - timedelta(6), periods=300, freq=step).date
    sparse = fixings(walk(5 * RETURNS[:299, 1])).assign(date=earlier)
    bank.load("loans", [loan(1)])
    bank.configure("[inputs]\npinned_rates = { UYU = 0.09, USD = 0.04 }")
    bank.load("fx", pd.concat([sparse, daily]))
    results = bank.analyse()
    if days < 252:
        with pytest.raises(Skipped, match=f"has {days} of the 252 daily returns"):
            results["mismatch"]
        assert f"weekly or less often up to {daily.date[0]}" in results.warnings
    assert len(results.run.get(ReturnHistory).of(("USD",)).values) == days


@pytest.mark.parametrize(
    ("as_of", "fitted_on", "days_since"),
    [
        (TODAY, TODAY, 0),
        (date(2025, 12, 10), date(2025, 11, 30), 8),
        (date(2025, 11, 28), date(2025, 11, 28), 0),
    ],
)
def test_garch_is_fitted_at_month_ends_and_carried_forward(bank, as_of, fitted_on, days_since):
    bank.load("fx", fixings(walk(CLUSTERED), end=as_of))
    results = bank.analyse(as_of)
    sample = 100 * CLUSTERED[-1000 - days_since :]
    fit = arch_model(sample[:1000]).fit(disp="off", backcast=sample[:1000].var())
    forecast = arch_model(sample).fix(fit.params).forecast().variance.iloc[-1, 0] ** 0.5 / 100
    assert results["garch"].loc["USD", ["fitted_on", "observations"]].tolist() == [fitted_on, 1000]
    assert results["volatility"].loc[("USD", "garch"), "daily"] == pytest.approx(forecast, rel=2e-3)


def test_without_a_fit_garch_falls_back_to_ewma_and_says_so(bank):
    bank.configure("[market]\nwindow = 60")
    bank.load("fx", fixings(walk(CLUSTERED[:80])))
    results = bank.analyse()
    dollar = results["volatility"].loc["USD"]
    assert dollar.loc["garch", "status"] == "ewma_fallback"
    assert dollar.loc["garch", "daily"] == dollar.loc["ewma", "daily"]
    assert "EWMA stands in" in results.warnings


@pytest.mark.parametrize(("liabilities", "crisis"), [(200.0, 100), (0.0, 600)])
def test_the_stressed_window_is_the_one_that_hurts_this_position(bank, liabilities, crisis):
    returns = RETURNS[:, 0].copy()
    returns[100:105], returns[600:605] = 0.025, -0.025
    rates = fixings(walk(returns))
    bank.load("fx", rates)
    rows = {"currency": ["UYU", "USD"], "assets": [9e3, 100.0], "liabilities": [0, liabilities]}
    bank.load("balance", {"as_of": TODAY} | rows)
    results = bank.analyse()
    stressed = results["volatility"].loc["USD", "stressed"]
    inside = rates["date"][1:].between(stressed["window_start"], stressed["window_end"]).to_numpy()
    assert inside.sum() == 252
    assert inside[crisis : crisis + 5].all()
    assert stressed["daily"] == pytest.approx(returns[inside].std(ddof=1))
    block = results["return_correlations"]["volatility"]
    assert block["stressed", "USD", "USD"] == pytest.approx(stressed["daily"])


@pytest.mark.parametrize(
    ("year", "percent"), [(1999, 0.317), (2000, 0.243), (2001, 0.172), (2002, 0.143)]
)
def test_the_sols_yearly_volatilities(real_data, year, percent):
    rows = pd.read_csv(real_data / "fx" / "bcrp_usdpen_interbank_1997-2020_edited.csv").dropna()
    dates = pd.to_datetime(rows["Fecha"])[1:]
    returns = log_returns(rows[["USDPEN"]].to_numpy())
    chosen = returns[(dates.dt.year == year) & (dates <= "2002-04-30")]
    assert 100 * sma_covariance(chosen).item() ** 0.5 == pytest.approx(percent, abs=5e-4)
