from dataclasses import replace

import numpy as np
import pytest

from descalce.models.hedging.optimiser import Limit, Problem, best_trades

COVARIANCE, POSITION = np.array([[0.04, 0.018], [0.018, 0.09]]), np.array([-60.0, 25.0])


def risk(trades):
    net = POSITION + trades
    sd = np.sqrt(25 + net @ COVARIANCE @ net)
    return np.array([sd]), (COVARIANCE @ net / sd)[None]


def net_long(trades):
    return np.array([(POSITION + trades).sum()]), np.ones((1, 2))


PROBLEM = Problem(
    base=np.array([10.0]),
    gains=np.array([[0.08, -0.01]]),
    denominators=risk,
    spreads=np.array([0.01, 0.02]),
    max_buy=np.full(2, 100.0),
    max_sell=np.array([100.0, 20.0]),
    limits=[],
    scale=100.0,
)


@pytest.mark.parametrize("most_long", [100, 3, 0])
def test_no_point_of_a_fine_grid_beats_the_answer(most_long):
    problem = replace(PROBLEM, limits=[Limit("long", net_long, most_long)])
    grid = np.stack(np.meshgrid(np.linspace(-100, 100, 801), np.linspace(-20, 100, 481)), axis=-1)

    def ratio(trades):
        net = POSITION + trades
        profit = 10 + trades @ [0.08, -0.01] - np.abs(trades) @ [0.01, 0.02]
        return profit / np.sqrt(25 + ((net @ COVARIANCE) * net).sum(axis=-1))

    best = ratio(grid[(POSITION + grid).sum(axis=-1) <= most_long]).max()
    trades, converged = best_trades(problem)
    assert converged
    assert (POSITION + trades).sum() <= most_long + 1e-7
    assert best - 1e-7 <= ratio(trades) <= best + 1e-3


def two_scenarios(base, gains):
    fixed = np.array([100.0, 200.0]), np.zeros((2, 2))
    changes = {"base": np.array(base), "gains": np.array(gains), "spreads": np.zeros(2)}
    return replace(PROBLEM, denominators=lambda _: fixed, **changes)


@pytest.mark.parametrize(("base", "bought"), [([12.0, 10.0], 10), ([-8.0, -30.0], 10)])
def test_the_worst_ratio_is_best_where_two_scenarios_meet(base, bought):
    """(12 − 0.2x)/100 = (10 + x)/200 at x = 10, and the same with 20% less in both."""
    trades = best_trades(two_scenarios(base, [[-0.2, 0], [1, 0]])).trades
    assert trades == pytest.approx([bought, 0])


def test_of_equally_good_hedges_the_smallest_is_taken():
    assert best_trades(two_scenarios([12.0, 10.0], [[0, 0], [1, 0.5]])).trades == pytest.approx(
        [14, 0]
    )


def test_a_limit_that_no_trade_can_keep_gives_no_trade():
    assert best_trades(replace(PROBLEM, limits=[Limit("risk", risk, 4.9)])).trades is None


def two_valleys(trades):
    """10 at 0 and 4 at 60, with a ridge between them."""
    away = trades[0] - np.array([0, 60])
    heights = np.array([10, 4]) + np.abs(away) / 2
    return heights.min(keepdims=True), np.array([[np.sign(away[heights.argmin()]) / 2, 0]])


BUMPY = replace(PROBLEM, gains=np.zeros((1, 2)), denominators=two_valleys, is_convex=False)


def test_a_deeper_valley_beyond_a_ridge_is_found():
    assert best_trades(BUMPY).trades == pytest.approx([60, 0], abs=1e-6)


def test_a_limit_that_is_kept_only_beyond_a_ridge_is_not_called_infeasible():
    """It holds from 50 to 70, and the nearest is the cheapest."""
    flat = np.ones(1), np.zeros((1, 2))
    problem = replace(BUMPY, denominators=lambda _: flat, limits=[Limit("var", two_valleys, 9)])
    assert best_trades(problem).trades == pytest.approx([50, 0], abs=1e-4)
