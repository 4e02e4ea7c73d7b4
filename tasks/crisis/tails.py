"""What lies behind economic capital: the distributions, their worst years, and each currency."""

from functools import cache, partial

import numpy as np
import pandas as pd

from ...models.credit.distribution import LossDistribution
from ...models.crisis.allocation import es_contributions, var_contributions
from ...models.crisis.rates import credit_factor, crises
from ...settings import sections
from ...warehouse.tables.crisis import (
    CRISIS_CONTRIBUTION,
    CRISIS_WORST_YEARS,
    LOSS_DISTRIBUTION,
)
from ..engine.nodes import Results, analysis
from ..state.crisis.simulation import Loss, Simulation


@analysis(version=2, writes=(LOSS_DISTRIBUTION, CRISIS_CONTRIBUTION, CRISIS_WORST_YEARS))
def crisis_tails(simulation: Simulation, settings: sections.Crisis) -> Results:
    tables: Results = {}
    for table, describe, risks in (
        (LOSS_DISTRIBUTION, Loss.binned, ("fx", "credit", "mismatch", "joint")),
        (CRISIS_CONTRIBUTION, partial(_contributions, simulation, settings), ("fx", "joint")),
        (CRISIS_WORST_YEARS, partial(_worst_years, simulation, settings), ("fx", "joint")),
    ):
        # With nothing unbooked the two views share their losses, which are then described once.
        described = cache(describe)
        blocks = [
            described(losses[risk]).assign(view=view, risk=risk)
            for view, losses in simulation.views.items()
            for risk in risks
            if risk in losses
        ]
        tables[table] = pd.concat(blocks or [pd.DataFrame()], ignore_index=True)
    return tables


def _contributions(simulation: Simulation, settings: sections.Crisis, loss: Loss) -> pd.DataFrame:
    total, levels = loss.distribution, settings.confidence
    without = [
        LossDistribution(total.losses - part, total.probabilities) if part.any() else total
        for part in loss.parts.T
    ]
    blocks = [
        {
            "confidence": level,
            "currency": simulation.crises.countries["currency"],
            "expected_loss": loss.means,
            "es_contribution": es_contributions(total, loss.parts, level),
            "capital_contribution": var_contributions(total, loss.parts, level) - loss.means,
            "marginal_capital": [total.var(level) - rest.var(level) for rest in without]
            - loss.means,
        }
        for level in levels
    ]
    return pd.concat(map(pd.DataFrame, blocks))


def _worst_years(simulation: Simulation, settings: sections.Crisis, loss: Loss) -> pd.DataFrame:
    """Bad years are oversampled, so the very worst drawn are too unlikely to be worth reading."""
    years, model, market = simulation.years, simulation.crises.model, simulation.exposures.market
    total, tail = loss.distribution, 1 - settings.confidence[-1]
    in_tail = np.flatnonzero(total.losses >= total.var(1 - tail))
    worst_first = in_tail[np.argsort(-total.losses[in_tail], kind="stable")]
    worse = np.append(0.0, np.cumsum(total.probabilities[worst_first])[:-1])
    wanted = tail * np.arange(1, settings.listed + 1) / settings.listed
    places = np.unique(np.searchsorted(worse, wanted, "right") - 1)
    chosen, currencies = worst_first[places], simulation.crises.countries["currency"]
    return pd.DataFrame(
        {
            "rank": np.repeat(np.arange(len(chosen)) + 1, len(currencies)),
            "currency": np.tile(currencies, len(chosen)),
            "exceedance": np.repeat(worse[places], len(currencies)),
            "in_crisis": crises(model, years.draws)[chosen].ravel(),
            "depreciation": years.growth[chosen].ravel() - 1,
            "rate": (years.growth[chosen] * market.spots(currencies).to_numpy()).ravel(),
            "credit_factor": np.repeat(credit_factor(model, years.draws)[chosen], len(currencies)),
            "loss": loss.parts[chosen].ravel(),
        }
    )
