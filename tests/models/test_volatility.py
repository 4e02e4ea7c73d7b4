import numpy as np
import pytest
from scipy import stats
from statsmodels.tsa.stattools import adfuller

from descalce.models.volatility.covariance import ewma_covariance, ewma_volatilities
from descalce.models.volatility.diagnostics import Diagnostics, diagnose, is_pegged
from descalce.models.volatility.repair import is_valid, nearest_correlation

RETURNS = np.random.default_rng(3).standard_t(4, 300) / 100


def test_each_days_ewma_uses_only_the_window_before_it():
    series = RETURNS[:, np.newaxis]
    daily = ewma_volatilities(series, 0.94, 50)[:, 0]
    for day in (50, 177, 300):
        assert daily[day] ** 2 == pytest.approx(
            ewma_covariance(series[day - 50 : day], 0.94).item()
        )


def test_diagnostics_agree_with_scipy_and_statsmodels():
    expected = (
        stats.skew(RETURNS),
        stats.kurtosis(RETURNS, fisher=False),
        *stats.jarque_bera(RETURNS),
        adfuller(RETURNS, maxlag=4, autolag=None, result_object=False)[0],
    )
    assert diagnose(RETURNS)[:5] == pytest.approx(expected)


def test_a_unit_root_is_rejected_in_returns_and_not_in_levels():
    assert diagnose(RETURNS).adf_p < 0.001
    assert diagnose(RETURNS.cumsum()).adf_p > 0.05


def test_a_still_series_has_no_statistics():
    assert diagnose(np.zeros(100)) == Diagnostics()
    assert diagnose(np.append(np.zeros(99), 0.2)).adf is None


def test_pegs_are_found_when_hard_tight_or_reset():
    assert is_pegged(np.zeros(252), 0.01)
    assert is_pegged(RETURNS / 100, 0.01)
    assert is_pegged(np.append(np.zeros(251), 0.4), 0.01)
    assert not is_pegged(RETURNS / 10, 0.01)


def test_impossible_correlations_become_the_nearest_valid_ones():
    """By symmetry the answer is (x, x, −x), whose least eigenvalue 1 − 2x is zero at a half."""
    signs = np.array([[0, 1, 1], [1, 0, -1], [1, -1, 0]])
    assert not is_valid(np.eye(3) + 0.9 * signs)
    assert nearest_correlation(np.eye(3) + 0.9 * signs) == pytest.approx(np.eye(3) + 0.5 * signs)


def test_highams_own_example():
    mended = nearest_correlation(np.array([[1.0, 1, 0], [1, 1, 1], [0, 1, 1]]))
    assert mended[0] == pytest.approx([1, 0.7607, 0.1573], abs=1e-4)
    assert is_valid(mended)


def test_a_singular_matrix_is_left_alone():
    assert nearest_correlation(np.ones((3, 3))).tolist() == np.ones((3, 3)).tolist()
