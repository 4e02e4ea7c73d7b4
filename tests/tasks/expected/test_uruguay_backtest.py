"""The backtest of the daily run, on Uruguay's published history."""

import runpy
from datetime import date
from pathlib import Path

import pytest

READERS = Path(__file__).parents[3] / "docs" / "studies" / "overdue_histories.py"
# The start's share, the one that came and the prediction, in percent, and their rounding.
WINDOWS = {
    ("USD", date(2001, 12, 31), 12): ([29.0, 57.0, 53.9], 0.05),
    ("UYU", date(2001, 12, 31), 12): ([28.5, 43.7, 36.1], 0.05),
    ("USD", date(2013, 12, 31), 24): ([1.04, 2.05, 1.87], 0.005),
    ("USD", date(2017, 12, 31), 24): ([4.14, 3.57, 5.74], 0.005),
}


def test_the_default_sensitivities_give_the_known_windows_and_errors(bank, real_data):
    months = runpy.run_path(str(READERS))["uruguay"](real_data).months
    days = months.index.date
    bank.configure("[response]\ngeneral = 1\nmismatch = 2\n")
    bank.load("fx", {"date": days, "base": "USD", "quote": "UYU", "rate": months.rate})
    bank.load("indices", {"date": days, "currency": "UYU", "value": months.prices})
    for currency, shares in {"UYU": months.local.dropna(), "USD": months.foreign.dropna()}.items():
        bank.load(
            "problem_loans", {"date": shares.index.date, "currency": currency, "share": shares}
        )

    found = bank.analyse(days[-1])

    percents = 100 * found["default_backtest"][["start_share", "observed", "predicted"]]
    for window, (expected, rounding) in WINDOWS.items():
        assert percents.loc[window].tolist() == pytest.approx(expected, abs=rounding), window
    ratios = found["default_backtest_summary"].error_ratio.xs(24, level="months")
    assert ratios.to_dict() == pytest.approx({"USD": 0.75, "UYU": 0.95}, abs=0.005)
    assert set(found["default_sensitivity"].source) == {"pinned"}
