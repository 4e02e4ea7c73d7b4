import math

import numpy as np
import pytest
from scipy.stats import norm

from descalce.models.market.curves import continuous_rate, zero_curve
from descalce.models.market.var import empirical_risk, historical_losses, parametric_risk
from descalce.models.volatility.covariance import correlation, ewma_covariance, sma_covariance


@pytest.mark.parametrize(
    ("confidence", "var", "es"),
    [(0.95, 95, 98), (0.55, 55, 78), (0.975, 98, (100 + 99 + 98 / 2) / 2.5), (0.999, 100, 100)],
)
def test_tail_of_losses_from_1_to_100(confidence, var, es):
    assert empirical_risk(np.arange(100.0, 0, -1), confidence) == pytest.approx((var, es))


@pytest.mark.parametrize(("rho", "var"), [(0.9, 1.558), (1, 0.466), (0, 4.72), (-1, 6.66)])
def test_zambranos_two_currency_var(rho, var):
    sd = np.array([0.0019, 0.0051])
    covariance = np.outer(sd, sd) * [[1, rho], [rho, 1]]
    risk = parametric_risk(np.array([700, -300]), covariance, norm.cdf(2.33))
    assert risk.var == pytest.approx(var, rel=1e-3)


def test_parametric_es_is_the_normal_tail_mean():
    risk = parametric_risk(np.array([2.0]), np.array([[0.25]]), 0.99)
    assert risk.es == pytest.approx(norm.expect(lb=norm.ppf(0.99), conditional=True))


def test_a_short_position_loses_when_the_currency_rises():
    assert historical_losses(np.array([-100.0]), np.log([[1.1], [0.8]])) == pytest.approx([10, -20])


def test_sma_is_the_sample_covariance():
    returns = np.random.default_rng(1).normal(0.01, 0.02, (30, 3))
    assert sma_covariance(returns) == pytest.approx(np.cov(returns.T))


def test_ewma_weighs_the_latest_day_most():
    variance = ewma_covariance(np.array([[0.01], [0.02], [-0.03]]), 0.5)
    assert variance.item() == pytest.approx((1 * 1 + 2 * 4 + 4 * 9) / 7 * 1e-4)


def test_a_hard_peg_is_uncorrelated_rather_than_nan():
    assert correlation(np.array([[0.0, 0], [0, 4]])).tolist() == [[1, 0], [0, 1]]


def test_a_curve_is_linear_between_tenors_and_flat_beyond():
    curve = zero_curve([360, 90], [0.08, 0.05], ["continuous"] * 2)
    assert curve.at([1, 180, 9000]) == pytest.approx([0.05, 0.06, 0.08])


@pytest.mark.parametrize(
    ("compounding", "growth"),
    [("simple", 1.2), ("annual", 1.1**2), ("semiannual", 1.05**4), ("continuous", math.exp(0.2))],
)
def test_a_converted_rate_gives_the_same_growth(compounding, growth):
    assert math.exp(2 * continuous_rate(0.1, 720, compounding)) == pytest.approx(growth)
