from datetime import date
from math import exp, log
from statistics import NormalDist

import numpy as np
import pytest

from descalce.models.expected import Loans, Pressures, Scenario, Sensitivities
from descalce.models.expected.loans import PdBasis
from descalce.models.expected.pressure import latest_values, pressure_history
from descalce.models.expected.response import monthly_lgds, monthly_pds
from descalce.models.expected.scenarios import largest_move, outlook

NORMAL, KEPT, NAN = NormalDist(), 35 / 36, np.nan
CALM = Pressures.calm()


def test_pressure_starts_when_both_series_do_and_decays():
    pressure = pressure_history([9, 10, 12, 12, 12], [NAN, 100, 100, 100, 110])
    rise = log(1.2)
    assert pressure == pytest.approx(
        [NAN, 0, rise, rise * KEPT, rise * KEPT**2 - log(1.1)], nan_ok=True
    )


def test_a_past_fall_cushions_the_past_but_not_a_scenario():
    assert pressure_history([10, 8, 9], [1, 1, 1])[-1] == 0
    start = Pressures.from_history([1, 1], [[10, 8]])
    assert outlook(Scenario({1: 0.125}, pass_through=0), start, 1).dollar_pressure == pytest.approx(
        [0, log(1.125)]
    )


@pytest.mark.parametrize(("months_since", "left"), [(119, KEPT**119), (120, 0)])
def test_pressure_remembers_ten_years(months_since, left):
    rates = [1.0] * 5 + [exp(1)] * (months_since + 1)
    assert pressure_history(rates, np.ones(len(rates)))[-1] == pytest.approx(left)


def test_calls_puts_and_crosses():
    start = Pressures.from_history([100, 110], [[10, 15], [20, 20]], pd_months=slice(0, 2))
    today = [[0, 0, log(1.1)], [log(1.5 / 1.1), 0, log(1.5)], [0, 0, 0]]
    assert start.today == pytest.approx(np.array(today))
    assert start.usual == pytest.approx(np.array(today) / 2)


def test_with_no_index_only_a_cross_has_a_past():
    start = Pressures.from_history(None, [[10, 15], [20, 20]])
    assert start.today == pytest.approx(np.array([[0, 0, 0], [0, 0, log(1.5)], [0, 0, 0]]))


def test_the_unit_of_money_does_not_matter():
    random = np.random.default_rng(0)
    rates, index = np.exp(random.normal(0, 0.05, (2, 150)).cumsum(axis=1))
    plain = Pressures.from_history(index, [rates])
    assert plain.usual.any()
    scaled = Pressures.from_history(index * 1000, [rates * 1000])
    assert scaled.today == pytest.approx(plain.today)
    assert scaled.usual == pytest.approx(plain.usual)


def test_a_series_is_sampled_on_or_before_each_day():
    dates, on = ["2020-03-02", "2020-01-31"], [date(2020, month, 1) for month in (1, 3, 4)]
    assert latest_values(dates, [7, 5], on) == pytest.approx([NAN, 5, 7], nan_ok=True)


def test_a_gap_in_a_series_is_refused():
    with pytest.raises(ValueError, match="must be finite"):
        pressure_history([1, NAN, 1], [1, 1, 1])


def test_a_path_holds_its_last_value_and_passes_through_to_the_index():
    ahead = outlook(Scenario({1: [0.1, 0.3]}, pass_through=0.5), CALM, 14)
    assert ahead.rates[1, [0, 1, 2, 14]] == pytest.approx([1, 1.1, 1.3, 1.3])
    means = [log(1.1) / 12, (log(1.1) + 11 * log(1.3)) / 12, log(1.3)]
    assert np.log(ahead.index[[1, 12, 13]]) == pytest.approx(0.5 * np.array(means))


def test_an_index_path_replaces_the_pass_through():
    ahead = outlook(Scenario({1: 0.2}, index_path=[0, 0.2]), CALM, 3)
    assert ahead.index == pytest.approx([1, 1, 1.2, 1.2])
    assert ahead.dollar_pressure == pytest.approx([0, log(1.2), 0, 0])


@pytest.mark.parametrize(
    ("path", "move"),
    [(0.2, 0.2), ([0.1, 0.5, 0.2], 0.5), ([0.1, -0.3], -0.3), ([0.1] * 12 + [0.9], 0.1)],
)
def test_the_largest_move_within_twelve_months(path, move):
    assert largest_move(path) == move


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"moves": {1: 35}}, "at most 10, not 35"),
        ({"moves": {1: [0.1, -1]}}, "above -1"),
        ({"moves": {1: [NAN]}}, "finite"),
        ({"moves": {1: []}}, "1 to 360 months"),
        ({"moves": {1: [0.1] * 361}}, "1 to 360 months"),
        ({"moves": {0: 0.1}}, "currency's number"),
        ({"moves": {2: 0.1}}, "currency's number"),
        ({"index_path": [100, 105]}, "index_path"),
        ({"pass_through": 25}, "pass_through"),
        ({"pd_factor": -1}, "pd_factor"),
        ({"collateral_change": -20}, "collateral_change"),
    ],
)
def test_an_absurd_scenario_is_refused(terms, message):
    with pytest.raises(ValueError, match=message):
        outlook(Scenario(**terms), CALM, 1)


@pytest.mark.parametrize(
    ("terms", "shift"),
    [
        ({"currency": 0}, 0.5 * 0.3),
        ({"currency": 1}, 0.5 * 0.3),
        ({"currency": 1, "earns": 0}, 2.5 * 0.3),
        ({"currency": 1, "earns": 0, "hedged_share": 0.75}, 1.0 * 0.3),
        ({"currency": 1, "earns": 0, "pd_basis": PdBasis.TODAY}, 2.5 * (0.3 - 0.18)),
        ({"currency": 1, "earns": 0, "pd_basis": PdBasis.USUAL}, 2.5 * (0.3 - 0.05)),
        ({"currency": 0, "earns": 1}, 0.5 * 0.3),
    ],
)
def test_the_pd_moves_on_the_probit_scale(terms, shift):
    start = Pressures(np.array([[0, 0], [0.18, 0]]), np.array([[0, 0], [0.05, 0]]))
    scenario = Scenario({1: exp(0.3 - 0.18 * KEPT) - 1}, pass_through=0, pd_factor=1.5)
    loan = Loans.of(1, 0.02, 0.45, **terms)
    pd = monthly_pds(loan, outlook(scenario, start, 1), Sensitivities(0.5, 2))[0, 1]
    assert pd == pytest.approx(1.5 * NORMAL.cdf(NORMAL.inv_cdf(0.02) + shift))


def test_a_fall_of_the_dollar_hurts_those_who_earn_it():
    ahead = outlook(Scenario({1: -0.2}, pass_through=0), CALM, 1)
    loans = Loans.of(1, 0.02, 0.4, currency=[0, 1], earns=[1, 0])
    hurt = NORMAL.cdf(NORMAL.inv_cdf(0.02) + 2 * log(1.25))
    assert monthly_pds(loans, ahead, Sensitivities())[:, 1] == pytest.approx([hurt, 0.02])
    assert monthly_lgds(loans, ahead)[:, 1] == pytest.approx([1 - 0.6 / 1.25, 0.4])


@pytest.mark.parametrize(
    ("terms", "today", "after"),
    [
        ({}, 0.4, 0.625),
        ({"earns": 1}, 0.4, 0.4),
        ({"stated_lgd": 0.2}, 0.2, 0.5),
        ({"cover": 0.8}, 0.2 * 0.4, 0.6 * 0.625),
        ({"cover": 0.5, "collateral_currency": 1}, 0.5 * 0.4, 0.5 * 0.625),
        ({"cover": 1.6}, 0.05, 0.2 * 0.625),
        ({"cover": 5}, 0.05, 0.05),
        ({"cover": 5, "stated_lgd": 0.01}, 0.01, 0.01),
        ({"cover": 0.8, "stated_lgd": 0.3}, 0.3, 0.3 + 0.375 - 0.08),
        ({"cover": 0.8, "stated_lgd": 0.9}, 0.9, 1),
    ],
)
def test_the_lgd_when_the_dollar_doubles(terms, today, after):
    """ρ is 2/1.25, and local collateral is worth 1.25 × 0.8/2 of what it was, in dollars."""
    scenario = Scenario({1: 1.0}, index_path=[0.25], collateral_change=-0.2)
    loan = Loans.of(1, 0.02, 0.4, **{"currency": 1, "earns": 0, **terms})
    assert monthly_lgds(loan, outlook(scenario, CALM, 1))[0] == pytest.approx([today, after])


@pytest.mark.parametrize(
    "terms",
    [{"pd": 2}, {"pd": NAN}, {"exposure": -1}, {"stated_lgd": 45}, {"hedged_share": -0.1}],
)
def test_impossible_loans_are_refused(terms):
    with pytest.raises(ValueError, match=next(iter(terms))):
        Loans.of(**{"exposure": 1, "pd": 0.02, "lgd": 0.45, **terms})
