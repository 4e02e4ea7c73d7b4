from datetime import date

import numpy as np
import pytest
from bank import TODAY, fixings, in_days, walk
from mismatched import balance

NOVEMBER, MARCH = date(2025, 11, 28), date(2026, 3, 31)
ZERO_RATES = "[inputs]\npinned_rates = { UYU = 0.0, USD = 0.0 }"


def forward(as_of, trade_id="1", strike=40.0, maturity=MARCH, currency="USD"):
    terms = {"kind": "forward", "currency": currency, "notional": 100.0, "strike": strike}
    return {"as_of": as_of, "trade_id": trade_id, "maturity_date": maturity} | terms


def after_a_rise_to_50(bank, trades, dollars_owed=0):
    bank.configure(ZERO_RATES)
    bank.load("fx", fixings([40.0] * 30 + [50.0]))
    held = balance(("UYU", 10_000, 500, 1), ("USD", 0, dollars_owed, 1), as_of=NOVEMBER)
    bank.load("balance", held)
    bank.load("derivatives", trades)
    results = bank.analyse()
    return results["positions"].net_ccy["USD"], results["capital_stress"].capital["reported"]


@pytest.mark.parametrize(
    ("amended", "capital"),
    [
        ({"strike": 40.01}, 10_499),
        ({"trade_id": "7"}, 10_500),
        ({"maturity": in_days(200)}, 10_500),
    ],
)
def test_an_amended_forward_gains_once(bank, amended, capital):
    trades = [forward(NOVEMBER), forward(TODAY, **amended)]
    assert after_a_rise_to_50(bank, trades) == pytest.approx((100, capital))


def test_a_matured_forward_stays_as_cash_when_its_id_is_used_again(bank):
    trades = [forward(NOVEMBER, maturity=date(2025, 12, 10)), forward(TODAY)]
    assert after_a_rise_to_50(bank, trades, dollars_owed=100) == pytest.approx((100, 6500))


def test_a_past_trade_with_no_curve_leaves_out_its_days_and_refuses_nothing(bank):
    bank.configure(f"{ZERO_RATES}\n[market]\nwindow = 20")
    for base, seed in (("USD", 0), ("EUR", 1)):
        bank.load("fx", fixings(walk(np.random.default_rng(seed).normal(0, 0.004, 60)), base))
    for day in (NOVEMBER, date(2025, 12, 15)):
        bank.load("balance", balance(("UYU", 9000, 0, 1), ("USD", 5, 0, 1), as_of=day))
    past = forward(NOVEMBER, maturity=date(2025, 12, 10), currency="EUR")
    bank.load("derivatives", [past, forward(date(2025, 12, 15))])
    results = bank.analyse()
    assert 0 < results["backtest_summary"].observations["historical"] < 40
    assert "no EUR curve" in results.warnings
