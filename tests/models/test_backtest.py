import math

import numpy as np
import pytest
from scipy.stats import chi2_contingency

from descalce.models.market.backtest import christoffersen, kupiec, p_value, traffic_light
from descalce.settings.sections.capital import Capital


def exceptions_on(days):
    return np.isin(np.arange(250), days)


@pytest.mark.parametrize(
    ("count", "zone", "plus"),
    [
        (0, "green", 0),
        (4, "green", 0),
        (5, "yellow", 0.40),
        (6, "yellow", 0.50),
        (7, "yellow", 0.65),
        (8, "yellow", 0.75),
        (9, "yellow", 0.85),
        (10, "red", 1),
        (40, "red", 1),
    ],
)
def test_basels_traffic_light(count, zone, plus):
    assert traffic_light(count, Capital().backtest_plus) == (zone, plus)


@pytest.mark.parametrize(
    ("count", "ratio"),
    [
        (0, -500 * math.log(0.99)),
        (5, 2 * (5 * math.log(2) + 245 * math.log(0.98 / 0.99))),
        (250, -500 * math.log(0.01)),
    ],
)
def test_kupiecs_ratio(count, ratio):
    assert kupiec(exceptions_on(range(count)), 0.99) == pytest.approx(ratio)


def test_christoffersens_ratio_is_the_g_test_of_the_transitions():
    expected = chi2_contingency([[242, 2], [2, 3]], correction=False, lambda_="log-likelihood")
    ratio = christoffersen(exceptions_on([10, 11, 12, 100, 101]))
    assert (ratio, p_value(ratio)) == pytest.approx((expected.statistic, expected.pvalue))


@pytest.mark.parametrize("exceptions", [np.zeros(250, bool), np.ones(250, bool), np.ones(1, bool)])
def test_days_that_are_all_alike_do_not_cluster(exceptions):
    assert p_value(christoffersen(exceptions)) == 1
