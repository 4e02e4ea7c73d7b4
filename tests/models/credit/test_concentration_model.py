import numpy as np
import pytest
from scipy import stats

from descalce.models.credit.concentration import (
    borrowers_holding,
    default_correlation,
    herfindahl,
    largest_share,
    least_capital_ratio,
)
from descalce.models.credit.normal import normal_loss
from descalce.models.credit.portfolio import one_factor


def test_the_thesis_book():
    """Palacios, figure 4.1, whose 9.58% comes from taking z to be 0.05."""
    ratios = [least_capital_ratio(0.042618, 0.0928, c) for c in (0.95, 0.99, stats.norm.cdf(0.05))]
    assert ratios == pytest.approx([0.1913, 0.2321, 0.0958], abs=5e-5)


def test_the_index_and_the_borrowers_that_make_up_a_share():
    exposure = np.array([0.1, 0.3, 0.1, 0.3, 0.2, 0])
    assert herfindahl(exposure) == pytest.approx(0.24)
    assert [borrowers_holding(exposure, share) for share in (0.6, 0.61, 1)] == [2, 3, 5]
    assert np.isnan(herfindahl(np.zeros(2)))
    assert borrowers_holding(np.zeros(2), 0.6) == 0


def test_the_least_ratio_is_the_normal_var_of_a_book_with_one_pd():
    exposure = np.array([5.0, 1, 1, 3])
    ratio = least_capital_ratio(0.36, 0.03, 0.99, 0.45, default_correlation(0.03, 0.2))
    assert 10 * ratio == pytest.approx(
        normal_loss(one_factor(0.45 * exposure, 0.03, 0.2)).var(0.99)
    )


def test_the_largest_share_uses_up_the_capital():
    share = largest_share(0.1, 0.03, 0.99, 0.45, 0.04)
    assert 0 < share < 1
    assert least_capital_ratio(share, 0.03, 0.99, 0.45, 0.04) == pytest.approx(0.1)
    assert largest_share(0.1, 0.03, 0.99) == pytest.approx(0.07**2 / (2.326348**2 * 0.03 * 0.97))


@pytest.mark.parametrize(
    ("ratio", "pd", "lgd", "correlation", "expected"),
    [
        (0.02, 0.5, 1, 0, 0),
        (-0.5, 0.01, 1, 0, 0),
        (0.05, 0.03, 1, 0.2, 0),
        (0.9, 0.01, 1, 0, 1),
        (0.1, 0, 1, 0, 1),
        (0.1, 0.3, 0, 0, 1),
        (0.1, 1, 0.45, 0, 0),
    ],
)
def test_the_largest_share_at_its_edges(ratio, pd, lgd, correlation, expected):
    assert largest_share(ratio, pd, 0.99, lgd, correlation) == expected
