import numpy as np
import pytest

from descalce.models.hedging import black_litterman

# He and Litterman (1999), tables 2 and 4: Australia, Canada, France, Germany, Japan, UK, USA.
VOLATILITY = np.array([0.16, 0.203, 0.248, 0.271, 0.21, 0.2, 0.187])
WEIGHTS = np.array([0.016, 0.022, 0.052, 0.055, 0.116, 0.124, 0.615])
COVARIANCE = np.outer(VOLATILITY, VOLATILITY) * [
    [1, 0.488, 0.478, 0.515, 0.439, 0.512, 0.491],
    [0.488, 1, 0.664, 0.655, 0.31, 0.608, 0.779],
    [0.478, 0.664, 1, 0.861, 0.355, 0.783, 0.668],
    [0.515, 0.655, 0.861, 1, 0.354, 0.777, 0.653],
    [0.439, 0.31, 0.355, 0.354, 1, 0.405, 0.306],
    [0.512, 0.608, 0.783, 0.777, 0.405, 1, 0.652],
    [0.491, 0.779, 0.668, 0.653, 0.306, 0.652, 1],
]
PRIOR = 2.5 * COVARIANCE @ WEIGHTS
GERMANY_OVER_EUROPE = [0, 0, -0.295, 1, 0, -0.705, 0]


def test_he_and_littermans_table():
    posterior = black_litterman(COVARIANCE, PRIOR, [GERMANY_OVER_EUROPE], [0.05])
    assert 100 * posterior.mean == pytest.approx([4.3, 7.6, 9.3, 11.0, 4.5, 7.0, 8.1], abs=0.05)


@pytest.mark.parametrize("stated", [0.002, [0.002, 0.002], [[0.002, 0], [0, 0.002]]])
def test_it_is_the_product_of_the_two_normal_laws(stated):
    picks, views = np.array([GERMANY_OVER_EUROPE, [0, 1, 0, 0, 0, 0, -1]]), np.array([0.05, 0.03])
    precision = np.linalg.inv(0.1 * COVARIANCE)
    doubt = np.linalg.inv(precision + picks.T @ picks / 0.002)
    posterior = black_litterman(COVARIANCE, PRIOR, picks, views, tau=0.1, view_variance=stated)
    assert posterior.mean == pytest.approx(doubt @ (precision @ PRIOR + picks.T @ views / 0.002))
    assert posterior.covariance == pytest.approx(COVARIANCE + doubt)


def test_a_certain_view_on_one_of_two_pegged_currencies_moves_both():
    posterior = black_litterman(np.full((2, 2), 0.01), 0.03, [1, 0], 0.1, view_variance=0)
    assert posterior.mean == pytest.approx([0.1, 0.1])


@pytest.mark.parametrize("variance", [None, 0])
@pytest.mark.parametrize("pick", [[3, -1, 0], [0.7, 0, -1], [0, 7, -30]])
def test_a_view_on_a_portfolio_that_cannot_move_changes_nothing(pick, variance):
    pegged = np.outer([0.1, 0.3, 0.07], [0.1, 0.3, 0.07])
    posterior = black_litterman(pegged, 0.03, pick, 0.02, view_variance=variance)
    assert posterior.mean == pytest.approx([0.03] * 3)
    assert posterior.covariance == pytest.approx(1.05 * pegged)


def test_a_view_counts_however_calm_its_currency_is_beside_another():
    posterior = black_litterman(np.diag([1.0, 1e-18]), 0.0, np.eye(2), [0.1, 0.02])
    assert posterior.mean == pytest.approx([0.05, 0.01])


def test_without_views_the_prior_stands():
    assert black_litterman(COVARIANCE, PRIOR, [], []).mean == pytest.approx(PRIOR)


@pytest.mark.parametrize(
    "wrong",
    [
        {"picks": [[1, 0, 0]]},
        {"views": [0.1, 0.2]},
        {"prior": [0, np.nan]},
        {"tau": 0},
        {"view_variance": -1},
        {"covariance": [[1, 2], [2, 1]]},
    ],
)
def test_a_wrong_argument_is_named(wrong):
    right = {"covariance": np.eye(2), "prior": [0, 0], "picks": [[1, 0]], "views": [0.1]}
    with pytest.raises(ValueError, match=next(iter(wrong))):
        black_litterman(**right | wrong)
