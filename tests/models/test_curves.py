import numpy as np
import pytest

from descalce.models.market.curves import zero_curve


def test_a_flat_par_curve_is_a_flat_half_yearly_rate():
    curve = zero_curve([180, 360, 1800, 10800], [0.06] * 4, ["par"] * 4)
    assert curve.rates == pytest.approx([2 * np.log(1.03)] * 4)


def test_par_yields_are_bootstrapped_coupon_by_coupon():
    half = 1 / 1.02
    year = (1 - 0.03 * half) / 1.03
    curve = zero_curve([360, 180, 30], [0.06, 0.04, 0.024], ["par"] * 3)
    assert curve.rates == pytest.approx([12 * np.log(1.002), -2 * np.log(half), -np.log(year)])


def test_par_yields_that_no_discount_factor_fits_are_refused():
    with pytest.raises(ValueError, match="no zero rate gives a par yield of 3 at 360 days"):
        zero_curve([180, 360], [0.01, 3], ["par"] * 2)
