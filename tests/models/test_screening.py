import numpy as np
import pytest

from descalce.models.market.screening import placeholders, slips


def wrong(rates, trusted=(), side=0, days=None):
    """Return each slipped fixing's power of ten, by its position."""
    positions = np.arange(len(rates))
    days = positions if days is None else np.array(days)
    found = slips(np.array(rates, float), days, np.isin(positions, trusted), side)
    return {at: slip.power for slip in found for at in range(slip.start, slip.stop)}


@pytest.mark.parametrize("power", [-3, -2, -1, 1, 2, 3])
def test_a_power_of_ten_is_a_slip_and_the_next_fixing_is_not(power):
    assert wrong([40, 40.2, 40.9 * 10.0**power, 41]) == {2: power}
    assert wrong([40, 40.9 * 10.0**power]) == {1: power}


def test_a_reciprocal_is_a_slip_even_near_parity():
    assert wrong([40, 41, 1 / 41.5, 1 / 42, 42]) == {2: 0, 3: 0}
    assert wrong([1.1, 1.1, 1 / 1.101]) == {2: 0}


@pytest.mark.parametrize(
    "rates",
    [
        [3.47, 3.95, 5.75, 4.9],
        [1.201, 1.028],
        [366, 800],
        [1, 1.4, 3.9],
        [1.02, 0.98],
        [40, 200, 40],
    ],
)
def test_any_other_move_may_be_real(rates):
    assert wrong(rates) == {}


def test_inflation_explains_a_factor_of_ten_across_years():
    assert wrong([100, 100, 1000], days=[0, 1, 900]) == {}


def test_a_new_level_stays_a_slip_through_its_own_jumps_until_it_is_trusted():
    rates = [40, 40, 400, 410, 700, 710]
    assert wrong(rates) == {2: 1, 3: 1, 4: 1, 5: 1}
    assert wrong(rates, trusted=[2]) == {}


def test_a_lone_first_fixing_is_the_slip():
    assert wrong([4000, 40, 41, 42]) == {0: 2}
    assert wrong([40, 400, 410, 42]) == {1: 1, 2: 1}


def test_the_pairs_usual_side_says_which_stretch_is_upside_down():
    assert wrong([1 / 39, 1 / 39, 1 / 40, 40], side=1) == {0: 0, 1: 0, 2: 0}


def test_a_placeholder_takes_five_short_spikes_to_one_value():
    def series(spikes, spike):
        return np.array([rate for n in range(spikes) for rate in [3 + n / 100, *spike]] + [3.05])

    assert placeholders(series(5, [2.6, 2.6, 2.6])).tolist() == [2.6]
    assert placeholders(series(4, [2.6])).size == 0
    assert placeholders(series(5, [2.6] * 4)).size == 0
    assert placeholders(series(5, [2.99])).size == 0
