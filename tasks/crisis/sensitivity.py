"""How economic capital moves with the assumptions that no history can settle."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from ...models.crisis.rates import CrisisModel
from ...warehouse.tables.crisis import CRISIS_SENSITIVITY, ECONOMIC_CAPITAL
from ..analysis import Analysis, Tables
from ..context import RunContext
from .parameters import crisis_model
from .simulation import play, simulated_years

# A difference on the same draws is far less noisy than either side, so it needs fewer years.
_SHARE_OF_YEARS, _FEWEST_YEARS = 0.1, 10_000


def compute(run: RunContext) -> Tables:
    model, years = crisis_model(run), simulated_years(run)
    draws = years.draws.first(max(int(len(years.draws) * _SHARE_OF_YEARS), _FEWEST_YEARS))
    before, rows = play(run, model, draws).losses, []
    for parameter, value, changed in _variations(model):
        after = before if changed is model else play(run, changed, draws).losses
        for risk in (risk for risk in ("fx", "joint") if risk in before):
            for level in run.settings.crisis.confidence:
                change = after[risk].capital(level) - before[risk].capital(level)
                capital = years.losses[risk].capital(level) + change
                rows.append((parameter, value, risk, level, capital, change))
    return {CRISIS_SENSITIVITY: pd.DataFrame(rows, columns=CRISIS_SENSITIVITY.names)}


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


ANALYSIS = Analysis(
    "crisis_sensitivity", 2, compute, writes=(CRISIS_SENSITIVITY,), needs=(ECONOMIC_CAPITAL,)
)
