import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from option_books import option_book
from scipy.stats import norm

from descalce.models.market import var
from descalce.models.market.portfolio import LOCAL, Portfolio
from descalce.models.market.scenarios import filtered_returns, simulated_returns, stressed_window
from descalce.models.options.lattice import Contract

amounts = st.integers(-(10**9), 10**9).map(float)
positions = st.tuples(amounts, amounts, amounts).map(np.array)
confidences = st.floats(0.6, 0.9999)
returns = st.integers(0, 10**6).map(
    lambda seed: np.random.default_rng(seed).standard_t(5, (120, 3)) @ np.tri(3) / 200
)
examples = settings(deadline=None, max_examples=50)


def book(linear, size):
    """With an option on a local pair, on a cross, and on local money itself."""
    contract = Contract(1.02, 0.5, 0.08, 0.03, 0.12)
    sides = [(0, LOCAL), (1, 0), (LOCAL, 2)]
    return Portfolio(linear, option_book((contract, size, *pair) for pair in sides))


@examples
@given(positions, amounts, returns, confidences, st.floats(0.01, 100))
def test_var_scales_with_the_position(linear, size, history, confidence, scale):
    def risks(factor):
        held = book(linear * factor, size * factor)
        return np.array(
            [
                var.empirical_risk(-held.gains(np.expm1(history)), confidence),
                var.parametric_risk(held.exposures, np.cov(history.T), confidence),
            ]
        )

    assert risks(scale) == pytest.approx(scale * risks(1), rel=1e-6, abs=1e-4)


@examples
@given(positions, amounts, returns, confidences, st.integers(0, 5))
def test_contributions_add_up_and_es_is_at_least_var(linear, size, history, confidence, around):
    held, moves, covariance = book(linear, size), np.expm1(history), np.cov(history.T)
    for risk, parts in (
        (
            var.empirical_risk(-held.gains(moves), confidence),
            var.empirical_contributions(-held.gains_by_currency(moves), confidence, around),
        ),
        (
            var.parametric_risk(held.exposures, covariance, confidence),
            var.parametric_contributions(held.exposures, covariance, confidence),
        ),
    ):
        assert parts.sum() == pytest.approx(risk.var, rel=1e-8, abs=1e-5)
        assert risk.es >= risk.var


def test_exposures_are_the_slopes_of_the_repriced_gain():
    held, step = book(np.array([100.0, -50, 0]), 1000.0), 1e-5 * np.eye(3)
    assert held.exposures == pytest.approx((held.gains(step) - held.gains(-step)) / 2e-5, rel=1e-6)


def test_two_moves_in_turn_gain_what_their_product_does():
    held = book(np.array([100.0, -50, 0]), 1000.0)
    first, second = np.array([[0.3, -0.1, 0.05]]), np.array([[-0.2, 0.4, 0.1]])
    in_turn = held.gains(first) + held.after(first[0]).gains(second)
    assert in_turn == pytest.approx(held.gains((1 + first) * (1 + second) - 1))


def test_filtering_rescales_and_holds_a_broken_peg_to_ten_deviations():
    history, then = np.array([[0.01], [0.3], [0.0], [-0.3]]), np.array([[0.02], [0], [0], [1e-4]])
    assert filtered_returns(history, then, np.array([0.04]))[:, 0] == pytest.approx(
        [0.02, 0.4, 0, -0.4]
    )


def test_simulation_keeps_a_singular_covariance():
    draws = simulated_returns(np.full((2, 2), 1e-4), 20_000, seed=1)
    assert draws[:, 0] == pytest.approx(draws[:, 1], abs=1e-8)
    assert draws.std() == pytest.approx(0.01, rel=0.02)


def test_the_standard_error_is_the_asymptotic_one():
    losses = norm.ppf((np.arange(50_000) + 0.5) / 50_000)
    expected = (0.99 * 0.01 / 50_000) ** 0.5 / norm.pdf(norm.ppf(0.99))
    assert var.var_standard_error(losses, 0.99) == pytest.approx(expected, rel=0.01)


@examples
@given(returns)
def test_no_window_has_a_larger_var_than_the_stressed_one(history):
    losses = history[:, 0]
    every = [var.empirical_risk(losses[start : start + 40], 0.95) for start in range(81)]
    chosen = var.empirical_risk(losses[stressed_window(losses, history, 40, 0.95)], 0.95)
    assert chosen == pytest.approx(max(every))
