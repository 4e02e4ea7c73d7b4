import numpy as np
import pytest
from scipy.integrate import quad

from descalce.models.credit import irb_risk_weight
from descalce.models.credit.basel import fine_grained_loss, with_mismatch_multiplier

# Basel II, annex 5: risk weights in percent, by PD, for these classes, LGDs and turnovers.
CLASSES = ["corporate", "sme", *["mortgage"] * 2, *["other_retail"] * 2, *["qrre"] * 2]
LGDS = [0.45, 0.45, 0.45, 0.25, 0.45, 0.85, 0.45, 0.85]
TURNOVERS = [50, 5, *[np.nan] * 6]
ANNEX_5 = {
    0.0003: (14.44, 11.3, 4.15, 2.3, 4.45, 8.41, 0.98, 1.85),
    0.0005: (19.65, 15.39, 6.23, 3.46, 6.63, 12.52, 1.51, 2.86),
    0.001: (29.65, 23.3, 10.69, 5.94, 11.16, 21.08, 2.71, 5.12),
    0.0025: (49.47, 39.01, 21.3, 11.83, 21.15, 39.96, 5.76, 10.88),
    0.004: (62.72, 49.49, 29.94, 16.64, 28.42, 53.69, 8.41, 15.88),
    0.005: (69.61, 54.91, 35.08, 19.49, 32.36, 61.13, 10.04, 18.97),
    0.0075: (82.78, 65.14, 46.46, 25.81, 40.1, 75.74, 13.8, 26.06),
    0.01: (92.32, 72.4, 56.4, 31.33, 45.77, 86.46, 17.22, 32.53),
    0.013: (100.95, 78.77, 67.0, 37.22, 50.8, 95.95, 21.02, 39.7),
    0.015: (105.59, 82.11, 73.45, 40.8, 53.37, 100.81, 23.4, 44.19),
    0.02: (114.86, 88.55, 87.94, 48.85, 57.99, 109.53, 28.92, 54.63),
    0.025: (122.16, 93.43, 100.64, 55.91, 60.9, 115.03, 33.98, 64.18),
}


def test_basel_table_by_broadcasting():
    weights = irb_risk_weight(CLASSES, np.array([*ANNEX_5])[:, None], LGDS, 2.5, TURNOVERS)
    np.testing.assert_allclose(100 * weights, [*ANNEX_5.values()], atol=0.01)


def test_scalars_give_a_number():
    weight = irb_risk_weight("corporate", 0.01, 0.45)
    assert isinstance(weight, float)
    assert weight == pytest.approx(0.9232, abs=1e-4)


def test_maturity_and_turnover_are_held_within_their_bounds():
    by_maturity = irb_risk_weight("corporate", 0.01, 0.45, [0.1, 1, 2.5, 5, 30])
    b = (0.11852 - 0.05478 * np.log(0.01)) ** 2
    np.testing.assert_allclose(
        by_maturity / by_maturity[2], 1 + b * np.array([-1.5, -1.5, 0, 2.5, 2.5])
    )
    by_turnover = irb_risk_weight("sme", 0.01, 0.45, turnover=[1, 500])
    np.testing.assert_allclose(100 * by_turnover, [ANNEX_5[0.01][1], ANNEX_5[0.01][0]], atol=0.01)


def test_weights_rise_from_zero_with_no_pole_and_vanish_in_default():
    weights = irb_risk_weight("sovereign", [0, 1e-7, 2.9e-6, 3e-6, 1e-4, 1], 0.45)
    assert weights[0] == weights[-1] == 0
    assert (np.diff(weights[:-1]) > 0).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(("retial", 0.01, 0.45), 'not "retial"'), (("sme", 2, 0.45), "pd"), (("sme", 0.1, 45), "lgd")],
)
def test_wrong_arguments_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        irb_risk_weight(*arguments)


def test_the_fine_grained_loss_has_basel_capital_and_an_es_that_averages_its_vars():
    columns = ([45.0, 90.0], [0.01, 0.01], [2.5, 2.5], [np.nan, np.nan])
    loss = fine_grained_loss(["corporate", "mortgage"], *map(np.array, columns))
    rwa = ANNEX_5[0.01][0] + 2 * ANNEX_5[0.01][2]
    assert loss.var(0.999) - 1.35 == pytest.approx(0.08 * rwa, rel=1e-4)
    assert loss.es(0.99) == pytest.approx(quad(loss.var, 0.99, 1)[0] / 0.01)


def test_the_mismatch_multiplier_stops_at_150_percent():
    weights = np.array([0.75, 0.75, 1.2, 2.0])
    applies = np.array([False, True, True, True])
    assert with_mismatch_multiplier(weights, applies).tolist() == [0.75, 1.125, 1.5, 2.0]
