import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import quad
from scipy.linalg import expm

from descalce.models.credit import merton_firm
from descalce.models.credit.intensity import (
    constant_intensity_loss,
    cumulative_pd,
    pd_from_spread,
    pd_term_structure,
    spread_from_pd,
    tree_loss,
    with_default_column,
)
from descalce.models.credit.structural import first_passage_pd


def test_the_thesis_firm():
    """Palacios, section 3.2.1, which prints the expected loss as 1.12% from rounded values."""
    firm = merton_firm(3, 0.8, 10, 1, 0.05)
    assert firm.assets == pytest.approx(12.395, abs=5e-4)
    assert firm.asset_volatility == pytest.approx(0.2123, abs=5e-5)
    assert firm.distance_to_default == pytest.approx(1.1408, abs=5e-5)
    assert firm.pd == pytest.approx(0.1270, abs=5e-5)
    assert firm.expected_loss == pytest.approx(0.01229, abs=5e-6)
    assert firm.recovery == pytest.approx(0.903, abs=5e-4)


@given(st.floats(-4, 4), st.floats(0.01, 5), st.floats(0.01, 30), st.floats(-0.02, 0.3))
def test_the_implied_assets_price_the_shares(log_leverage, volatility, years, rate):
    equity, debt = 1e9, 1e9 * 10**log_leverage
    firm = merton_firm(equity, volatility, debt, years, rate)
    sd, owed = firm.asset_volatility * np.sqrt(years), debt * np.exp(-rate * years)
    d1 = np.log(firm.assets / owed) / sd + sd / 2
    call = firm.assets * stats.norm.cdf(d1) - owed * stats.norm.cdf(d1 - sd)
    assert call == pytest.approx(equity)
    assert stats.norm.cdf(d1) * firm.asset_volatility * firm.assets / call == pytest.approx(
        volatility
    )


def test_no_debt_or_no_volatility_is_no_default_and_arguments_broadcast():
    firm = merton_firm(3, [[0], [0.8]], [0, 10], 1, 0.05)
    np.testing.assert_allclose(firm.pd, [[0, 0], [0, 0.127]], atol=5e-5)
    assert firm.assets[0] == pytest.approx([3, 3 + 10 * np.exp(-0.05)])
    with pytest.raises(ValueError, match="equity must be above 0"):
        merton_firm(0, 0.8, 10, 1, 0.05)


@pytest.mark.parametrize("rate", [-0.02, 0.05, 0.4])
def test_first_passage_integrates_the_density_of_the_hitting_time(rate):
    gap, drift = np.log(12.4 / 10), rate - 0.21**2 / 2

    def density(t):
        return gap / t * stats.norm.pdf(-gap, drift * t, 0.21 * np.sqrt(t))

    assert first_passage_pd(12.4, 0.21, 10, 2, rate) == pytest.approx(quad(density, 0, 2)[0])


def test_first_passage_at_its_edges():
    assets, volatility, debt = np.array([[9, 0.2, 10], [9, 0, 10], [12, 0, 10], [12, 0.2, 0]]).T
    assert first_passage_pd(assets, volatility, debt, 1, 0.05) == pytest.approx([1, 1, 0, 0])


def test_the_thesis_tree_with_its_probabilities():
    assert tree_loss(0.127, 0.09, [0, 1, 2]) == pytest.approx([0, 0.0114, 0.0214], abs=5e-5)


def test_a_fine_tree_tends_to_a_constant_intensity():
    limit = constant_intensity_loss(1 - np.exp(-0.1), 0.45, 3)
    assert limit == pytest.approx(0.45 * (1 - np.exp(-0.3)))
    assert tree_loss(0.1 / 1000, 0.45, 3000) == pytest.approx(limit, rel=1e-4)


def test_a_spread_pays_for_the_expected_loss():
    spread = -np.log(1 - 0.4 * 0.1) / 5
    assert pd_from_spread(spread, 0.4, 5) == pytest.approx(0.1)
    assert spread_from_pd(0.1, 0.4, 5) == pytest.approx(spread)
    assert pd_from_spread([-0.01, 3], 0.4).tolist() == [0, 1]


def test_the_term_structure_is_the_generators():
    generator = np.array([[-0.11, 0.1, 0.01], [0.05, -0.15, 0.1], [0, 0, 0]])
    structure = pd_term_structure(expm(generator), 10)
    for years in (0, 1, 2.5, 10, 12):
        found = cumulative_pd(structure, np.arange(2), np.full(2, float(years)))
        tolerance = 1e-12 if years in (0, 1, 10) else 0.01
        assert found == pytest.approx(expm(years * generator)[:2, -1], abs=tolerance)


def test_survivors_keep_their_proportions_under_another_pd():
    matrix = with_default_column(np.array([[0.6, 0.2], [0, 0]]), np.array([0.04, 0.1]))
    np.testing.assert_allclose(matrix, [[0.72, 0.24, 0.04], [0, 0.9, 0.1], [0, 0, 1]])
