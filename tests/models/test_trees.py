import math
from dataclasses import replace

import numpy as np
import pytest

from descalce.models.options.binomial import binomial_price
from descalce.models.options.lattice import (
    Contract,
    on_nodes,
    plain_roll_back,
    tree_price,
    tree_slopes,
    tree_vega,
)
from descalce.models.options.lattice_kernel import roll_back

CALL = Contract(strike=42, years=0.75, local_rate=0.09, foreign_rate=0.04, volatility=0.15)
SPOTS = np.array([30.0, 37.0, 40.0, 43.5, 48.0, 60.0])


@pytest.mark.parametrize(
    ("terms", "published"),
    [
        ({"strike": 105}, 11.87),
        ({"strike": 100, "put": True, "american": True}, 2.74),
        ({"strike": 105, "barrier": 95}, 11.40),
    ],
)
def test_palacios_trees(terms, published):
    found = binomial_price(100, up=1.1, down=0.9, growth=math.exp(0.05), steps=3, **terms)
    assert found == pytest.approx(published, abs=0.005)


def twin(contract, spot, steps=1000):
    step = contract.years / steps
    up = math.exp(contract.volatility * math.sqrt(step))
    return binomial_price(
        spot,
        contract.strike,
        up,
        1 / up,
        math.exp(contract.local_rate * step),
        steps,
        foreign_growth=math.exp(contract.foreign_rate * step),
        put=contract.put,
        american=contract.american,
        barrier=contract.barrier,
    )


def knock_out_by_reflection(contract, spot):
    """By quadrature: the payoff on the live side, less its image in the barrier."""
    barrier, variance = contract.barrier, contract.volatility**2
    drift = contract.local_rate - contract.foreign_rate - variance / 2
    logs = np.linspace(0, -3 if contract.barrier_is_above else 3, 60_001)[:, np.newaxis]

    def live_payoff(start):
        distance = logs - np.log(start / barrier) - drift * contract.years
        density = np.exp(-(distance**2) / (2 * variance * contract.years))
        mass = np.abs(np.trapezoid(contract.payoff(barrier * np.exp(logs)) * density, logs, axis=0))
        return mass / math.sqrt(2 * math.pi * variance * contract.years)

    image = (barrier / spot) ** (2 * drift / variance) * live_payoff(barrier**2 / spot)
    return math.exp(-contract.local_rate * contract.years) * (live_payoff(spot) - image)


@pytest.mark.parametrize(
    "contract",
    [
        replace(CALL, put=True, american=True),
        replace(CALL, american=True, foreign_rate=0.15),
        replace(CALL, put=True, american=True, local_rate=-0.01),
    ],
)
def test_american_prices_match_the_binomial_twin(contract):
    expected = [twin(contract, spot) for spot in SPOTS]
    assert tree_price(contract, SPOTS) == pytest.approx(expected, rel=2e-3, abs=3e-3)


@pytest.mark.parametrize("put", [False, True])
@pytest.mark.parametrize("barrier", [34.0, 39.9, 40.1, 50.0])
@pytest.mark.parametrize(
    ("strike", "foreign_rate", "tree_error"), [(42, 0.04, 5e-3), (37, 0.2, 1e-2)]
)
def test_knock_outs_match_quadrature_and_the_tree(put, barrier, strike, foreign_rate, tree_error):
    terms = {"barrier": barrier, "barrier_is_above": barrier > 40, "foreign_rate": foreign_rate}
    contract = replace(CALL, put=put, strike=strike, **terms)
    low, exact, high = knock_out_by_reflection(contract, np.array([39.99, 40, 40.01]))
    assert tree_price(contract, 40) == pytest.approx(exact, abs=1e-6)
    slopes = (high - low) / 0.02, (high - 2 * exact + low) / 1e-4
    assert tree_slopes(contract, 40) == pytest.approx(slopes, abs=1e-5)
    assert on_nodes(contract, np.array(40.0)) == pytest.approx(exact, rel=tree_error, abs=1e-3)


@pytest.mark.parametrize(
    ("volatility", "local_rate", "barrier", "exact"),
    [
        (0.005, 0.09, 42, 0.649764),
        (0.005, 0.12, 43, 0.150659),
        (0.005, 0.09, 39.98, 1.625867),
        (0.10, 0.09, 42.5, 0.055048),
    ],
)
def test_knock_outs_on_a_managed_currency(volatility, local_rate, barrier, exact):
    contract = Contract(40, 1, local_rate, 0.04, volatility, False, False, barrier, barrier > 40)
    assert tree_price(contract, 40) == pytest.approx(exact, abs=5e-7)


def test_an_american_knock_out_never_worth_exercising_is_the_european_one():
    european = Contract(40, 1, 0.09, 0, 0.005, barrier=39.98)
    american = replace(european, american=True)
    assert tree_price(american, 40) == pytest.approx(tree_price(european, 40), rel=1e-9)
    assert tree_slopes(american, 40) == pytest.approx(tree_slopes(european, 40), rel=1e-6)


def random_knock_outs(count, volatilities):
    draw = np.random.default_rng(1)
    for _ in range(count):
        strike, barrier = 40 * np.exp(draw.normal(0, 0.15, 2))
        terms = draw.uniform(0.01, 3), *draw.uniform(-0.02, 0.3, 2), draw.choice(volatilities)
        yield Contract(strike, *terms, draw.random() < 0.5, False, barrier, barrier > 40)


def test_a_knock_outs_greeks_are_the_slopes_of_its_price():
    for contract in random_knock_outs(200, [0.005, 0.1, 0.8]):
        low, middle, high = tree_price(contract, 40 + np.array([-2e-4, 0, 2e-4]))
        calm, wild = (
            tree_price(replace(contract, volatility=contract.volatility + step), 40)
            for step in (-1e-6, 1e-6)
        )
        slopes = (high - low) / 4e-4, (high - 2 * middle + low) / 4e-8, (wild - calm) / 2e-6
        found = *tree_slopes(contract, 40), tree_vega(contract, 40)
        assert found == pytest.approx(slopes, rel=1e-3, abs=1e-5)


def test_a_knock_out_lies_between_nothing_and_the_plain_option_at_any_volatility():
    spots = np.geomspace(0.01, 4000, 60)
    for contract in random_knock_outs(300, [0, 1e-9, 1e-6, 1e-4, 0.1, 50]):
        prices = tree_price(contract, spots)
        assert ((prices >= 0) & (prices <= contract.european(spots) + 1e-9)).all()
        assert np.isfinite([*tree_slopes(contract, 40), tree_vega(contract, 40)]).all()
        for dead in contract.barrier * np.array([1, 2 if contract.barrier_is_above else 0.5]):
            found = tree_price(contract, dead), *tree_slopes(contract, dead)
            assert (*found, tree_vega(contract, dead)) == (0, 0, 0, 0)


@pytest.mark.parametrize("volatility", [0, 1e-6])
@pytest.mark.parametrize(
    ("years", "barrier", "worth", "delta"),
    [
        (1, 43, 40 * math.exp(-0.04) - 39 * math.exp(-0.09), math.exp(-0.04)),
        (1, 42, 0, 0),  # the forward is 42.05
        (0, 42, 1, 1),
    ],
)
def test_with_no_doubt_left_a_knock_out_follows_its_forward(
    volatility, years, barrier, worth, delta
):
    contract = Contract(39, years, 0.09, 0.04, volatility, barrier=barrier, barrier_is_above=True)
    found = tree_price(contract, 40), *tree_slopes(contract, 40), tree_vega(contract, 40)
    assert found == pytest.approx((worth, delta, 0, 0), abs=1e-9)


def test_an_american_knock_out_matches_the_twin_with_its_barrier_on_a_node():
    on_node = 40 * math.exp(20 * 0.15 * math.sqrt(0.75 / 1000)) - 1e-9
    contract = replace(CALL, put=True, american=True, barrier=on_node, barrier_is_above=True)
    assert tree_price(contract, 40) == pytest.approx(twin(contract, 40), rel=3e-3)


def test_on_and_past_the_barrier_nothing_is_left():
    contract = replace(CALL, american=True, barrier=50, barrier_is_above=True)
    assert tree_price(contract, [49.999, 50, 400]) == pytest.approx([7.999, 0, 0], abs=1e-3)
    assert tree_slopes(contract, 51) == (0, 0)


def test_an_american_call_never_worth_exercising_has_zambranos_european_greeks():
    contract = Contract(3.6, 1, 0.04, 0, 0.01, american=True)
    found = (tree_price(contract, 3.46), *tree_slopes(contract, 3.46), tree_vega(contract, 3.46))
    assert found == pytest.approx((0.01439, 0.5153, 11.52, 1.379), rel=2e-3)


@pytest.mark.parametrize("years", [0, 1 / 360, 30])
@pytest.mark.parametrize(("volatility", "local_rate"), [(0, 0.05), (0, 0), (0.1, 2.2), (2, -0.01)])
def test_an_american_put_keeps_its_bounds_at_the_edges(years, volatility, local_rate):
    contract = Contract(42, years, local_rate, 0, volatility, put=True, american=True)
    prices = tree_price(contract, SPOTS)
    assert (prices >= np.maximum(42 - SPOTS, contract.european(SPOTS)) - 1e-12).all()
    assert (prices <= 42 * max(1, math.exp(-local_rate * years))).all()
    assert np.isfinite(tree_slopes(contract, 40)).all()


def test_a_price_does_not_depend_on_the_other_spots_asked_for():
    contract = replace(CALL, put=True, american=True)
    assert tree_price(contract, SPOTS)[2] == pytest.approx(tree_price(contract, 40), rel=1e-12)


@pytest.mark.parametrize("american", [False, True])
def test_the_kernel_equals_its_plain_twin_to_the_last_bit(american):
    rates = 40 * np.exp(np.arange(-420, 421) * 0.007)
    terms = np.maximum(41 - rates, 0), 1.0 * (rates > 33), (0.161, 0.6661, 0.1727), 400, american
    assert np.array_equal(roll_back(*terms), plain_roll_back(*terms))
