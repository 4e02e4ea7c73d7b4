import numpy as np
import pytest

from descalce.models.credit.distribution import SimulatedLosses
from descalce.models.hedging.hedged_var import hedged_var, plain_hedged_var


@pytest.mark.parametrize("confidence", [0.55, 0.9, 0.999])
@pytest.mark.parametrize("years", [20, 1000, 8000])
@pytest.mark.parametrize("decimals", [0, 9])
def test_sorting_only_the_tail_changes_nothing(confidence, years, decimals):
    """With no decimals, many years tie at VaR."""
    random = np.random.default_rng(years)
    draws = random.standard_normal((years, 3)).round(decimals)
    loss = SimulatedLosses.weighted(draws[:, 0], np.exp(-2 * draws[:, 0]))
    for trades in np.array([[0.0, 0.0], [1.0, -2.0]]):
        var, slopes = hedged_var(loss, draws[:, 1:], trades, confidence)
        plain_var, plain_slopes = plain_hedged_var(loss, draws[:, 1:], trades, confidence)
        assert var == plain_var
        assert slopes == pytest.approx(plain_slopes, abs=1e-9)
