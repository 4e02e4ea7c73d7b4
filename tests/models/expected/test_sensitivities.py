from dataclasses import astuple, replace
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from made_up_defaults import World, cohorts, drawn_truths, fits, problem_loans
from scipy.stats import binomtest

from descalce.models.expected import Sensitivities
from descalce.models.expected.cohorts import Cohorts, next_year_means
from descalce.models.expected.fit import fit_sensitivities, sensitivities_by_month
from descalce.models.expected.problem_loans import ProblemLoans, backtest
from descalce.models.expected.tolerances import default_rates_by_strike

NORMAL, NAN, DEFAULTS = NormalDist(), np.nan, Sensitivities()
SOURCES = ["problem_loans", "snapshots"]
QUIET = World(shock=0.01, noise=0.001, volatility=0.005)


def seeded(seed=0):
    return np.random.default_rng(seed)


def as_history(table):
    table = table.dropna(subset=["rate", "index"])
    return table.index, ProblemLoans([table.local, table.foreign], table["index"], [table.rate])


@pytest.fixture(scope="module")
def uruguay(real_data):
    def read(name):
        return pd.read_csv(real_data / name, encoding="latin-1", skiprows=range(1, 9), index_col=0)

    credit = read("credit/econuy_uy_bank_credit_by_currency.csv")
    credit.columns = credit.columns.str.split(": ").str[1]

    def overdue(currency):
        loans = f"Resid. {currency} privado"
        return credit[f"{loans} - vencidos"] / credit[f"{loans}- total"]

    columns = {
        "local": overdue("MN"),
        "foreign": overdue("ME"),
        "rate": read("history/econuy_usduyu_monthly.csv").iloc[:, 0],
        "index": read("history/econuy_uy_cpi.csv").iloc[:, 0],
    }
    return as_history(pd.DataFrame(columns).sort_index())


@pytest.fixture(scope="module")
def peru(real_data):
    prices = pd.read_csv(real_data / "history/peru_usd_cpi_monthly.csv", index_col="date")
    banks = pd.read_csv(real_data / "history/peru_overdue_by_bank_currency.csv")
    system = banks[banks.bank == "System"].pivot(index="date", columns="currency")["overdue_share"]
    names = {"usd_rate": "rate", "cpi": "index", "PEN": "local", "USD": "foreign"}
    return as_history(prices.join(system).rename(columns=names))


@pytest.mark.parametrize(
    ("currency", "start", "months", "percents", "rounding"),
    [
        (1, "2001-12-31", 12, (29.0, 57.0, 53.9), 0.05),
        (0, "2001-12-31", 12, (28.5, 43.7, 36.1), 0.05),
        (1, "2013-12-31", 24, (1.04, 2.05, 1.87), 0.005),
        (1, "2017-12-31", 24, (4.14, 3.57, 5.74), 0.005),
    ],
)
def test_uruguay_s_windows(uruguay, currency, start, months, percents, rounding):
    dates, history = uruguay
    tested = backtest(history, months, DEFAULTS)
    (row,) = np.flatnonzero((tested.currency == currency) & (dates[tested.start] == start))
    found = [100 * each[row] for each in (tested.start_share, tested.observed, tested.predicted)]
    assert found == pytest.approx(percents, abs=rounding)


def test_the_errors_beside_no_change(uruguay, peru):
    for (_, history), ratios in ((uruguay, [0.95, 0.75]), (peru, [1.14, 0.56])):
        tested = backtest(history, 24, DEFAULTS)
        assert [tested.error_ratio(0), tested.error_ratio(1)] == pytest.approx(ratios, abs=0.005)


def test_one_month_of_the_backtest_by_hand():
    shares = [[0.04, 0.05]] * 3
    history = ProblemLoans(shares, [1, 1], [[1, np.exp(0.2)], [1, np.exp(0.3)]], 0.5)
    steady = NORMAL.inv_cdf(1 - (1 - 0.04 / 0.96 / 12) ** 12)
    pds = np.array([NORMAL.cdf(steady + shift) for shift in (0.2, 0.2 + 0.2, 0.2 + 0.3)])
    expected = 0.04 * 11 / 12 + 0.96 * (1 - (1 - pds) ** (1 / 12))
    assert backtest(history, 1, DEFAULTS).predicted == pytest.approx(expected)


def test_windows_at_zero_or_one_are_left_out_and_counted():
    shares = [[0.1, 0.1, 0.2, 0.2, 0.2], [0.1, 0, 0.1, 1, NAN]]
    tested = backtest(ProblemLoans(shares, [NAN, 1, 1, 1, 1], [[1] * 5]), 1, DEFAULTS)
    assert (tested.start.tolist(), tested.left_out.tolist()) == ([1, 2, 3], [0, 2])
    assert tested.predicted == pytest.approx(tested.start_share)
    assert (tested.error_ratio(0), tested.error_ratio(1)) == (pytest.approx(1), None)


def test_a_history_too_short_for_a_window_gives_the_defaults():
    history = ProblemLoans([[0.1] * 5] * 2, [1] * 5, [[1, 1, 2, 2, 2]])
    assert backtest(history, 12, sensitivities_by_month(history)).start.size == 0
    assert astuple(fit_sensitivities(history)) == ((1, 1, "assumed"), (2, 1, "assumed"))


def test_a_share_in_percent_is_refused():
    with pytest.raises(ValueError, match=r"at most 1, not 3\.5"):
        ProblemLoans([[3.5], [0.1]], [1], [[1]])


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("truth", [(0.3, 1.0), (2.0, 3.0)])
def test_the_fit_recovers_a_known_truth(source, truth):
    found = fits(source, QUIET, np.tile(truth, (5, 1)), seeded())
    assert found.value.mean(axis=0) == pytest.approx(truth, abs=0.2)


@pytest.mark.parametrize("source", SOURCES)
def test_the_intervals_cover_about_nine_truths_in_ten(source):
    random = seeded()
    truths = drawn_truths(60, random)
    found = fits(source, World(years=12), truths, random)
    assert 0.82 <= np.mean((found.low <= truths) & (truths <= found.high)) <= 0.98
    assert found.error.mean() < 0.5


@pytest.mark.parametrize("source", SOURCES)
def test_a_calm_history_leaves_the_defaults_alone(source):
    calm = World(crises=0, volatility=0.005)
    found = fits(source, calm, np.tile((0.0, 4.0), (10, 1)), seeded())
    assert abs(found.value - (1, 2)).max() < 0.1
    assert found.error.min() > 0.9


def test_a_sensitivity_stops_at_zero():
    fit = fit_sensitivities(problem_loans(QUIET, np.array([-1.0, 3.0]), seeded()))
    assert fit.general.value == fit.low.general == 0
    assert 1.5 < fit.mismatch.value < 3


def test_foreign_loans_alone_show_only_the_sum():
    history = problem_loans(QUIET, np.array([1.0, 4.0]), seeded())
    history = replace(history, shares=[np.full(history.months, NAN), history.shares[1]])
    fit = fit_sensitivities(history)
    assert (fit.general.value, fit.mismatch.value) == pytest.approx((2, 3), abs=0.15)
    assert fit.mismatch.standard_error > 0.5**0.5

    pinned = fit_sensitivities(history, general=1)
    assert pinned.general == (1, 0, "pinned")
    assert pinned.mismatch.value == pytest.approx(4, abs=0.3)


def test_the_mismatch_is_seen_through_the_mismatched_share():
    history = problem_loans(QUIET, np.array([1.0, 1.5]), seeded())
    half, none = (fit_sensitivities(replace(history, mismatched_share=w)) for w in (0.5, 0))
    assert half.mismatch.value == pytest.approx(3, abs=0.25)
    assert none.mismatch == (pytest.approx(2), pytest.approx(1), "assumed")


def test_the_more_precise_source_is_taken():
    truth, rough = np.array([1.0, 2.0]), World(years=5, crises=1, shock=0.4)
    for source, worlds in zip(SOURCES, [(QUIET, rough), (rough, QUIET)], strict=True):
        history = problem_loans(worlds[0], truth, seeded())
        fit = fit_sensitivities(history, cohorts(worlds[1], truth, seeded()))
        assert fit.general.source == fit.mismatch.source == source


def test_cohorts_with_no_default_say_nothing():
    nobody = Cohorts.of([0, 12], 0, True, 100, 0, [0, 0.4], [0, 0.4])
    assert fit_sensitivities(cohorts=nobody) == fit_sensitivities()


@pytest.mark.parametrize("with_cohorts", [False, True])
def test_each_month_s_sensitivities_use_nothing_later(with_cohorts):
    world, truth = World(years=6), np.array([0.5, 3.5])
    history = problem_loans(replace(world, noise=0.2 if with_cohorts else 0.02), truth, seeded(1))
    snapshots = cohorts(world, truth, seeded(1)) if with_cohorts else None
    by_month = sensitivities_by_month(history, snapshots)
    assert by_month[0] == DEFAULTS != by_month[-1]
    for month in range(65, history.months, 11):
        shares, rates = (np.array(each)[:, : month + 1] for each in (history.shares, history.rates))
        then = ProblemLoans(shares, history.index[: month + 1], rates)
        ended = snapshots and snapshots[snapshots.start + 12 <= month]
        known = fit_sensitivities(then, ended).sensitivities
        assert astuple(by_month[month]) == pytest.approx(astuple(known))


def test_a_cohort_meets_the_pressure_of_the_next_twelve_months():
    assert next_year_means(np.arange(14)) == pytest.approx([6.5, 7.5] + [NAN] * 12, nan_ok=True)


def test_default_rates_on_each_side_of_the_strike():
    past, within = default_rates_by_strike([True, True, False], [5, 3, 0], [30, 10, 200])
    assert past[:3] == (40, 8, 0.2)
    assert past[3:] == pytest.approx(tuple(binomtest(8, 40).proportion_ci(0.9)))
    assert within == (200, 0, 0, 0, pytest.approx(1 - 0.05 ** (1 / 200)))
    assert default_rates_by_strike([False], [True]).past_strike == (0, 0, None, 0, 1)
