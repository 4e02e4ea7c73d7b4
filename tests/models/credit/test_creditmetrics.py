from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

from descalce.models.credit.creditmetrics import (
    MigratingPortfolio,
    migration_losses,
    plain_migration_losses,
    revaluation_loss,
)
from descalce.models.credit.distribution import SimulatedLosses
from descalce.models.credit.pooling import MigratingPool
from descalce.models.credit.portfolio import one_factor
from descalce.models.credit.scenarios import draw_scenarios, scenarios_given

# The CreditMetrics technical document (1997), in percent, from AAA down.
MATRIX = np.array([
    [90.81, 8.33, 0.68, 0.06, 0.12, 0, 0, 0],
    [0.70, 90.65, 7.79, 0.64, 0.06, 0.14, 0.02, 0],
    [0.09, 2.27, 91.05, 5.52, 0.74, 0.26, 0.01, 0.06],
    [0.02, 0.33, 5.95, 86.93, 5.30, 1.17, 0.12, 0.18],
    [0.03, 0.14, 0.67, 7.73, 80.53, 8.84, 1.00, 1.06],
    [0, 0.11, 0.24, 0.43, 6.48, 83.46, 4.07, 5.20],
    [0.22, 0, 0.22, 1.30, 2.38, 11.24, 64.86, 19.79],
    [0, 0, 0, 0, 0, 0, 0, 100],
]) / 100  # fmt: skip
FORWARD_CURVES = np.array([
    [3.60, 4.17, 4.73, 5.12],
    [3.65, 4.22, 4.78, 5.17],
    [3.72, 4.32, 4.93, 5.32],
    [4.10, 4.67, 5.25, 5.63],
    [5.55, 6.02, 6.78, 7.27],
    [6.05, 7.02, 8.03, 8.52],
    [15.05, 15.02, 14.03, 13.52],
]) / 100  # fmt: skip
RECOVERY = 51.13
A, BBB = 2, 3


def bond_values(coupon, years):
    """A bond's value a year ahead in each state, with that year's coupon."""
    discount = (1 + FORWARD_CURVES[:, : years - 1]) ** -np.arange(1, years)
    return np.append(coupon + coupon * discount.sum(axis=1) + 100 * discount[:, -1], RECOVERY)


def book_of(values, state, correlation):
    values, state = np.array(values), np.array(state)
    losses = values[np.arange(len(state)), state][:, None] - values
    portfolio = one_factor(losses[:, -1], MATRIX[state, -1], correlation)
    return MigratingPortfolio(portfolio, state, MATRIX, losses)


def simulated(book, scenarios=400_000):
    years = draw_scenarios(scenarios, np.ones(1), seed=1)
    return SimulatedLosses.weighted(migration_losses(book, years), years.weights)


@pytest.fixture(scope="module")
def many():
    random = np.random.default_rng(0)
    values = np.outer(random.lognormal(0, 0.5, 600), bond_values(6, 5))
    return book_of(values, random.integers(7, size=600), 0.25)


def test_the_published_bbb_bond():
    bond = bond_values(6, 5)
    book = book_of([bond], [BBB], 0.3)
    loss = simulated(book, 2_000_000)
    assert bond[BBB] - book.expected_loss == pytest.approx(107.09, abs=0.03)
    assert bond[BBB] - loss.mean == pytest.approx(107.09, abs=0.03)
    assert loss.sd == pytest.approx(2.99, abs=0.03)


def test_the_published_first_percentile_of_two_bonds():
    first, second = bond_values(6, 5), bond_values(5, 3)
    loss = simulated(book_of([first, second], [BBB, A], 0.3))
    assert first[BBB] + second[A] - loss.var(0.99) == pytest.approx(204.40, abs=0.03)


@pytest.mark.parametrize("factor", [-2.5, 1.5])
def test_the_kernel_and_a_pool_follow_the_plain_twin(many, factor):
    years = scenarios_given(np.full(5000, factor), np.ones(1), seed=2)
    plain = plain_migration_losses(many, years)
    assert stats.ks_2samp(migration_losses(many, years), plain).pvalue > 0.005
    pooled = MigratingPool.of(many).losses(years)
    assert stats.ttest_ind(pooled, plain).pvalue > 0.005
    assert pooled.std() == pytest.approx(plain.std(), rel=0.04)


def test_threads_change_no_digit(many):
    years = draw_scenarios(2001, np.ones(1), seed=3)
    np.testing.assert_array_equal(
        migration_losses(many, years, 1), migration_losses(many, years, 5)
    )


def test_a_certain_default_and_a_rating_that_never_moves():
    matrix = np.eye(8)
    matrix[BBB] = matrix[-1]
    book = book_of([bond_values(6, 5)] * 2, [BBB, A], 0.3)
    book = replace(book, matrix=matrix, portfolio=replace(book.portfolio, pd=np.array([1.0, 0])))
    assert set(simulated(book, 1000).losses) == {bond_values(6, 5)[BBB] - RECOVERY}


@pytest.mark.parametrize("new_spread", [0, 0.02, 0.15])
def test_revaluation_is_discounting_the_loans_cash_flows(new_spread):
    discount = 0.07 + new_spread - 0.02
    value = quad(lambda t: 0.07 * np.exp(-discount * t), 0, 4)[0] + np.exp(-discount * 4)
    assert revaluation_loss(0.02, new_spread, 0.07, 4) == pytest.approx(1 - value)


def test_a_pool_read_from_a_grid_has_its_exact_moments(many):
    years = scenarios_given(np.random.default_rng(3).normal(-1, 2, 200), np.ones(1), seed=2)
    pool = MigratingPool.of(many)
    mean, variance = pool.moments(np.arange(len(pool.products)), years.factors[:, 0])
    exact = mean + years.pool_shocks * np.sqrt(variance)
    assert pool.losses(years) == pytest.approx(exact, rel=1e-5, abs=1e-3)
