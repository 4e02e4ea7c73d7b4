from datetime import date

import numpy as np
import pytest
from scipy import stats
from scipy.linalg import expm

from descalce.models.credit.duration import (
    Durations,
    duration_interval,
    duration_matrix,
    spells,
)
from descalce.models.credit.migration import RatingHistory, cohort_interval

ABSORBING = np.array([False, False, True])
GENERATOR = np.array([[-0.22, 0.2, 0.02], [0.15, -0.35, 0.2], [0, 0, 0]])


def markov_history(random, borrowers=300, days=1461):
    first, events = date(2020, 1, 1).toordinal(), []
    for borrower in range(borrowers):
        day, state = 0.0, borrower % 2
        while day < days:
            events.append((borrower, first + int(day), state))
            if ABSORBING[state]:
                break
            rates = GENERATOR[state].clip(min=0)
            day += 1 + random.exponential(365.25 / rates.sum())
            state = int(np.searchsorted(rates.cumsum(), random.random() * rates.sum()))
    return RatingHistory(*random.permutation(events).T, date.fromordinal(first + days))


def test_duration_intervals_cover_the_true_matrix_nineteen_times_in_twenty():
    random, truth = np.random.default_rng(0), expm(GENERATOR)[:2]
    estimates, covered = [], []
    for seed in range(60):
        seen = spells(markov_history(random)).durations(3)
        lower, upper = duration_interval(seen, ABSORBING, 1, seed)
        estimates.append(duration_matrix(seen, ABSORBING, 1)[:2])
        covered.append((lower[:2] <= truth) & (truth <= upper[:2]))
    np.testing.assert_allclose(np.mean(estimates, axis=0), truth, atol=0.007)
    assert 0.9 < np.mean(covered) < 0.99


@pytest.mark.parametrize("years_in_b", [40, 1 / 365])
def test_the_matrix_is_the_generators_exponential_however_fast_a_rating_empties(years_in_b):
    seen = Durations(np.array([[0, 20, 2], [6, 0, 8], [3, 0, 0]]), np.array([100, years_in_b, 9]))
    rates = np.array([[-0.22, 0.2, 0.02], np.array([6, -14, 8]) / years_in_b, [0, 0, 0]])
    np.testing.assert_allclose(duration_matrix(seen, ABSORBING, 5), expm(5 * rates), rtol=1e-9)


def test_a_move_never_seen_is_not_called_impossible():
    seen = Durations(np.zeros((3, 3), dtype=int), np.array([100.0, 0, 0]))
    lower, upper = duration_interval(seen, ABSORBING, 1, seed=0)
    bound = 1 - np.exp(-stats.chi2.ppf(0.975, 2) / 2 / 100)
    np.testing.assert_allclose(upper, [[1, bound, bound], [np.nan] * 3, [0, 0, 1]])
    np.testing.assert_allclose(lower, [[1 - bound, 0, 0], [np.nan] * 3, [0, 0, 1]])


@pytest.mark.parametrize("row", [[17, 3, 0], [5, 0, 0]])
def test_cohort_intervals_are_exact_binomial_ones(row):
    lower, upper = cohort_interval(np.array([row, [0, 0, 0], [0, 0, 4]]), ABSORBING)
    expected = [stats.binomtest(count, sum(row)).proportion_ci() for count in row]
    np.testing.assert_allclose(np.column_stack([lower[0], upper[0]]), expected)
    np.testing.assert_array_equal([lower[1:], upper[1:]], [[[np.nan] * 3, [0, 0, 1]]] * 2)
