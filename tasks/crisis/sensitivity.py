"""How economic capital moves with the assumptions that no history can settle."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from ...models.crisis.rates import CrisisModel
from ...settings import sections
from ...warehouse.tables.crisis import CRISIS_SENSITIVITY
from ..engine.nodes import analysis
from ..state.crisis.simulation import Simulation

# A difference on the same draws is far less noisy than either side, so it needs fewer years.
_SHARE_OF_YEARS, _FEWEST_YEARS = 0.1, 10_000


@analysis(version=2, writes=CRISIS_SENSITIVITY)
def crisis_sensitivity(simulation: Simulation, settings: sections.Crisis) -> pd.DataFrame:
    model, years = simulation.crises.model, simulation.years
    draws = years.draws.first(max(int(len(years.draws) * _SHARE_OF_YEARS), _FEWEST_YEARS))
    before, rows = simulation.replayed(model, draws, settings.seed).losses, []
    for parameter, value, changed in _variations(model):
        after = (
            before
            if changed is model
            else simulation.replayed(changed, draws, settings.seed).losses
        )
        for risk in (risk for risk in ("fx", "joint") if risk in before):
            for level in settings.confidence:
                change = after[risk].capital(level) - before[risk].capital(level)
                capital = years.losses[risk].capital(level) + change
                rows.append((parameter, value, risk, level, capital, change))
    return pd.DataFrame(rows, columns=CRISIS_SENSITIVITY.names)


def _variations(model: CrisisModel) -> Iterator[tuple[str, float, CrisisModel]]:
    can_spread = model.probability[:-1].any()
    for value in (0.0, 0.8):
        yield "correlation", value, replace(model, correlation=value) if can_spread else model
    for value in (0.0, 0.8):
        yield "credit_link", value, replace(model, credit_link=value)
    for factor in (0.5, 2.0):
        probability = np.minimum(model.probability * factor, 1.0)
        yield "probability_factor", factor, replace(model, probability=probability)
    # A revaluation is left alone: multiplied, it could take a price below zero.
    deeper = np.maximum(model.depreciation * 1.5, model.depreciation)
    yield "depreciation_factor", 1.5, replace(model, depreciation=deeper)
    yield "volatility_factor", 1.5, replace(model, volatility_factor=1.5)
