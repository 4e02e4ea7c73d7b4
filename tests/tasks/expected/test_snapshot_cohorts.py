"""What the bank's own snapshots say of the sensitivities, and of its tolerances."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from bank import TODAY, loan
from scipy.stats import binomtest, norm

from descalce.tasks.engine.nodes import Skipped

MONTHS = list(pd.date_range(end=TODAY, periods=97, freq="ME").date)
YEARS = MONTHS[::12]
CRISES = np.repeat([20.0, 32.0, 45.0], [25, 48, 24])
EARNERS = {
    "local": {"currency": "UYU"},
    "matched": {"currency": "USD", "income_currency": "USD"},
    "mismatched": {"currency": "USD"},
    "hedged": {"currency": "USD", "hedged_share": 0.5},
}


def load_economy(bank, rates, months=MONTHS):
    bank.load("fx", {"date": months, "base": "USD", "quote": "UYU", "rate": rates})
    bank.load("indices", {"date": months, "currency": "UYU", "value": 100.0})


def load_history(bank, rates, general, mismatch, size=400):
    """Each year's borrowers default as the model says, and are then replaced."""
    load_economy(bank, rates)
    pressure = [0.0]
    for move in np.diff(np.log(rates)):
        pressure.append(pressure[-1] * 35 / 36 + move)
    rows = [loan("last")]
    for year, (start, end) in enumerate(pairwise(YEARS)):
        met = np.mean(pressure[12 * year + 1 : 12 * year + 13])
        for name, terms in EARNERS.items():
            unhedged = {"mismatched": 1, "hedged": 0.5}.get(name, 0)
            rate = norm.cdf(norm.ppf(0.05) + (general + mismatch * unhedged) * met)
            ids = [f"{name} {year} {number}" for number in range(size)]
            rows += [loan(it, as_of=start, **terms) for it in ids]
            rows += [loan(it, as_of=end, rating="D", **terms) for it in ids[: round(size * rate)]]
    bank.load("loans", rows)


def test_a_known_truth_moves_the_sensitivities_towards_it(bank):
    load_history(bank, CRISES, general=2.0, mismatch=0.8)
    found = bank.analyse()["default_sensitivity"]
    assert found.source.tolist() == ["snapshots"] * 2
    # From the defaults of 1 and 2, over half of the way.
    assert 1.5 < found.value["general"] < 2.1
    assert 0.7 < found.value["mismatch"] < 1.4
    assert ((found.low < [2.0, 0.8]) & (found.high > [2.0, 0.8])).all()


def test_a_calm_history_leaves_the_defaults(bank):
    load_history(bank, 20 * 1.0005 ** np.arange(97), general=2.0, mismatch=0.8, size=100)
    found = bank.analyse()["default_sensitivity"]
    assert (found.value.tolist(), found.source.tolist()) == ([1, 2], ["assumed"] * 2)


def test_the_backtest_learns_from_a_cohort_only_once_it_has_ended(bank):
    load_history(bank, CRISES, general=3.0, mismatch=3.0, size=100)
    bank.load("problem_loans", {"date": YEARS[2:4] + YEARS[6:8], "currency": "USD", "share": 0.03})
    learned = bank.analyse()["default_backtest"].predicted["USD"]
    bank.configure("[response]\ngeneral = 1\nmismatch = 2")
    pinned = bank.analyse()["default_backtest"].predicted["USD"]
    assert learned[YEARS[2], 12] == pytest.approx(pinned[YEARS[2], 12])
    assert learned[YEARS[6], 12] > 1.2 * pinned[YEARS[6], 12]


def test_borrowers_past_their_strike_are_set_beside_the_others(bank):
    start, middle = MONTHS[-13], MONTHS[-7]
    load_economy(bank, [30.0] * 80 + [40.0] * 5 + [80.0] * 12)
    past = {
        "cured": {"breakeven_rate": 39.0},
        "two loans": {"breakeven_rate": 35.0},
        "by tolerance": {"max_depreciation": 0.2, "assessed_on": MONTHS[70]},
        "by capacity": {"debt_capacity": 39_000.0},
        "put": {"currency": "UYU", "income_currency": "USD", "breakeven_rate": 41.0},
    }
    within = {
        "late": {"breakeven_rate": 41.0},
        "repaid": {"max_depreciation": 0.5, "assessed_on": MONTHS[70]},
        "in obligors": {},
    }
    left_out = {
        "assumed": {},
        "matched": {"currency": "UYU", "breakeven_rate": 1.0},
        "in default": {"breakeven_rate": 1.0, "rating": "D"},
        "pool": {"breakeven_rate": 1.0, "pooled_borrowers": 50},
    }
    rows = [loan(name, as_of=start, **it) for name, it in (past | within | left_out).items()]
    rows += [loan("second", as_of=start, obligor_id="two loans", breakeven_rate=35.0)]
    rows += [loan("cured", as_of=middle, rating="D"), loan("cured")]
    rows += [loan(name, rating="D") for name in ("two loans", "put", "assumed", "in default")]
    bank.load("loans", [*rows, loan("late", days_past_due=91)])
    stated = {"as_of": [start, TODAY], "obligor_id": "in obligors", "breakeven_rate": [50.0, 1.0]}
    bank.load("obligors", stated)
    found = bank.analyse()["tolerance_backtest"]
    assert found[["borrowers", "defaults"]].to_numpy().tolist() == [[3, 1], [5, 3]]
    assert found.default_rate.tolist() == pytest.approx([1 / 3, 3 / 5])
    exact = binomtest(3, 5).proportion_ci(0.9)
    assert (found.low[True], found.high[True]) == pytest.approx(tuple(exact))


def test_overlapping_years_count_once_and_one_with_no_rate_is_named(bank):
    load_economy(bank, 40.0, MONTHS[-26:])
    days = [MONTHS[-37], *MONTHS[-25::6]]
    bank.load("loans", [loan(1, as_of=day, breakeven_rate=50.0) for day in days])
    found = bank.analyse()
    rows = found["tolerance_backtest"]
    assert (rows.borrowers.tolist(), rows.cohorts.tolist()) == ([2, 0], [2, 2])
    assert np.isnan(rows.default_rate[True])
    assert "lack a usable exchange rate: 1 in all" in found.warnings


@pytest.mark.parametrize(
    ("days", "terms", "reason"),
    [
        (MONTHS[-3:], {}, "twelve months apart"),
        (YEARS[-2:], {}, "tolerance of the bank's own"),
        (YEARS[-2:], {"currency": "UYU"}, "tolerance of the bank's own"),
        (YEARS[-2:], {"rating": "D"}, "tolerance of the bank's own"),
    ],
)
def test_with_nothing_to_follow_the_test_says_why_and_the_defaults_stay(bank, days, terms, reason):
    load_economy(bank, CRISES)
    bank.load("loans", [loan(1, as_of=day, **terms) for day in days])
    found = bank.analyse()
    assert found["default_sensitivity"].value.tolist() == [1, 2]
    with pytest.raises(Skipped, match=reason):
        found["tolerance_backtest"]
