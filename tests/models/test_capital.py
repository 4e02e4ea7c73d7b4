import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

from descalce.models.capital.charges import internal_model_charge, shorthand_charge
from descalce.models.capital.neutral import TARGETS, neutral_positions, ratios_under
from descalce.models.capital.ratio import BalanceSheet, stressed_capital


def triples(low, high):
    return st.tuples(*[st.floats(low, high)] * 3).map(np.array)


@settings(deadline=None)
@given(
    triples(1, 1e9),
    triples(0.1, 2),
    st.floats(1, 1e8),
    st.floats(0, 1e8),
    triples(-0.95, 10),
    st.sampled_from(TARGETS),
)
def test_a_neutral_position_keeps_its_ratio_at_any_rate(
    assets, weights, capital, other_rwa, moves, target
):
    bank = BalanceSheet(assets, weights, capital, other_rwa)
    before = stressed_capital(bank, np.zeros(3), 0, np.zeros(3))
    after = stressed_capital(bank, moves, neutral_positions(bank, target) @ moves, np.zeros(3))
    ratio = "ratio" if target == "adequacy" else "leverage_ratio"
    assert getattr(after, ratio) == pytest.approx(getattr(before, ratio))


@pytest.mark.parametrize(
    ("assets", "position", "capital", "target", "published"),
    [
        ((120, 1000), 0, 112, "leverage", 1.97),
        ((170, 950), -50, 112, "leverage", 2.81),
        ((70, 1050), 50, 112, "leverage", 1.10),
        ((100, 1000), 100, 110, "adequacy", 1.06),
    ],
)
def test_penas_deviations_are_about_six_percent_low(assets, position, capital, target, published):
    """His rate is N(25, 5), here cut at four deviations. His figures come from a small sample."""
    rises = 0.2 * norm.ppf(np.linspace(norm.cdf(-4), norm.cdf(4), 200_001))
    bank = BalanceSheet(np.array(assets, float), np.array([0.8, 0.25]), capital)
    ratios = ratios_under(bank, target, np.outer(rises, [0, 1]), position * rises)
    assert 100 * ratios.std() / published == pytest.approx(1.06, abs=0.025)


def test_the_shorthand_charge_takes_the_larger_side_and_adds_gold():
    positions = {"JPY": 50, "EUR": 100, "GBP": 150, "CAD": -20, "USD": -180, "XAU": -35}
    assert shorthand_charge(positions, lambda currency: 0.08) == pytest.approx(0.08 * 335)


def test_weights_apply_before_the_sides_are_compared():
    weights = {"USD": 0.08, "BRL": 0.10}
    assert shorthand_charge({"USD": 100, "BRL": -90}, weights.get) == pytest.approx(9)


def test_the_multiplier_applies_to_the_mean_alone():
    assert internal_model_charge(np.array([1.0, 2, 3]), 3.4) == pytest.approx(6.8)
    assert internal_model_charge(np.append(np.ones(59), 61), 3) == 61
