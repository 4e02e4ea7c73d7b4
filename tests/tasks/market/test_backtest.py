from datetime import date

import numpy as np
import pandas as pd
import pytest
from bank import TODAY, fixings, in_days, walk

RETURNS = np.random.default_rng(11).normal(0, 0.004, 520)
RATES = walk(RETURNS)
DATES = fixings(RATES)["date"].tolist()
OLD_SNAPSHOTS = "[inputs]\nmax_snapshot_age_days = 999\npinned_rates = { UYU = 0.08, USD = 0.03 }\n"


def historical_var(position, returns):
    return np.sort(-position * np.expm1(returns[-252:]))[-3]


def test_every_day_is_the_position_then_held_against_the_var_of_the_day_before(bank, balance):
    bank.configure(OLD_SNAPSHOTS)
    sunday = date(2025, 8, 31)
    bank.load("fx", fixings(RATES))
    bank.load("balance", balance(DATES[0], USD=-100) + balance(sunday, USD=300))
    results = bank.analyse()
    held = [(300 if DATES[t + 1] > sunday else -100) * RATES[t] for t in range(270, 520)]
    var = np.array([historical_var(w, RETURNS[:t]) for t, w in enumerate(held, 270)])
    loss = -np.array(held) * np.expm1(RETURNS[270:])

    days = results["backtest"].loc["historical"]
    assert days.index.tolist() == DATES[271:]
    assert days["var"].to_numpy() == pytest.approx(var)
    assert days["loss"].to_numpy() == pytest.approx(loss)
    summary = results["backtest_summary"]
    assert len(summary) == 5
    assert summary.loc["historical", "exceptions"] == (loss > var).sum()
    assert not summary["provisional"].any()


def test_a_crisis_turns_the_zone_red_and_raises_the_multiplier(bank, balance):
    returns = RETURNS.copy()
    returns[-24::2] = np.linspace(0.015, 0.029, 12)
    rates = walk(returns)
    bank.load("fx", fixings(rates))
    bank.load("balance", balance(USD=-100))
    results = bank.analyse()
    verdict = results["backtest_summary"].loc["historical"]
    assert verdict[["observations", "zone", "plus", "provisional"]].tolist() == [
        250,
        "red",
        1,
        True,
    ]
    assert verdict["kupiec_p"] < 0.001
    daily = [historical_var(-100 * rates[t], returns[:t]) for t in range(461, 521)]
    charge = results["fx_capital"].loc["internal_model"]
    assert charge["charge"] == pytest.approx(4 * np.mean(daily) * 10**0.5)
    assert "the first snapshot stands" in charge["assumed"]


@pytest.mark.parametrize("headline", ["stressed", "monte_carlo"])
def test_a_short_backtest_has_no_zone_and_covers_the_headline(bank, balance, headline):
    bank.configure(f'[market]\nmethod = "{headline}"')
    bank.load("fx", fixings(RATES[-263:]))
    bank.load("balance", balance(USD=-100))
    results = bank.analyse()
    verdict = results["backtest_summary"].loc[headline]
    assert verdict["observations"] == 10
    assert verdict[["zone", "plus"]].isna().all()
    assert "over 11 of 60 days" in results["fx_capital"].loc["internal_model", "assumed"]


@pytest.fixture
def dealer(bank, balance, trade):
    """Return a loader of the rates, curves and snapshots that are dated within two days."""
    bank.configure("[market]\nwindow = 200")
    days = (in_days(-40), in_days(-20), in_days(-2))
    curves = [
        {"date": day, "currency": currency, "tenor_days": 360, "rate": rate + at / 100}
        for at, day in enumerate(days)
        for currency, rate in (("UYU", 0.08), ("USD", 0.03))
    ]
    trades = [
        trade(kind, kind, as_of=day, notional=-50.0 * (at + 1), exercise=exercise)
        for at, day in enumerate(days)
        for kind, exercise in (("forward", None), ("call", None), ("put", "american"))
    ]
    balances = [row for at, day in enumerate(days) for row in balance(day, USD=70 * at)]
    inputs = {"fx": fixings(RATES[-240:]), "curves": curves, "derivatives": trades}

    def load(first=date.min, last=date.max):
        for dataset, rows in (inputs | {"balance": balances}).items():
            rows = pd.DataFrame(rows)
            bank.load(dataset, rows[rows.iloc[:, 0].between(first, last)].reset_index(drop=True))

    return load


def test_a_past_days_var_is_what_a_run_on_that_day_gave(bank, dealer):
    dealer()
    eve = date(2025, 12, 19)
    then = bank.analyse(eve)["fx_var"].xs(1, level="horizon_days").droplevel("confidence")["var"]
    tested = bank.analyse(TODAY)["backtest"].xs(date(2025, 12, 22), level="date")["var"]
    assert tested.to_dict() == pytest.approx(then[tested.index].to_dict())


def test_later_data_changes_nothing_in_a_run(bank, dealer):
    day = date(2025, 12, 17)
    tables = (
        "volatility garch correlation series_diagnostics positions trade_values fx_var "
        "fx_var_by_currency backtest backtest_summary return_var neutral_position "
        "ratio_volatility fx_capital"
    )
    dealer(last=day)
    before = bank.analyse(day)
    stored = {table: before[table] for table in tables.split()}
    dealer(first=in_days(1, day))
    after = bank.analyse(day)
    for table, rows in stored.items():
        pd.testing.assert_frame_equal(after[table], rows, check_exact=True)


def test_a_currency_that_was_sold_off_still_counts_on_the_days_it_was_held(bank, balance):
    bank.configure(OLD_SNAPSHOTS)
    bank.load("fx", fixings(RATES[-280:]))
    bank.load("fx", fixings(RATES[:270], "EUR", end=DATES[-11]))
    bank.load("balance", balance(DATES[0], EUR=100) + balance(DATES[-15], USD=10))
    loss = bank.analyse()["backtest"].loc["historical", "loss"]
    assert loss[DATES[-15]] == pytest.approx(100 * (RATES[264] - RATES[265]))
    assert loss[DATES[-14]] == pytest.approx(10 * (RATES[-15] - RATES[-14]))


def test_days_before_the_first_curve_and_snapshots_are_marked(bank, balance, trade):
    bank.configure("[inputs]\npinned_rates = { USD = 0.0 }")
    bank.load("fx", fixings(RATES[-257:]))
    bank.load("curves", [{"date": DATES[-2], "currency": "UYU", "tenor_days": 360, "rate": 0.1}])
    bank.load("balance", balance(DATES[-4], USD=-100))
    bank.load("derivatives", [trade("F", as_of=DATES[-3])])
    days = bank.analyse()["backtest"].loc["historical"]
    assert days["position_assumed"].tolist() == [True, True, False, False]
    assert days["prices_assumed"].tolist() == [True, True, True, False]
    assert days["loss"].tolist() == [0, 0, 0, 0]
