"""Pena's tables I and II, at the bank's own rates and volatility."""

from typing import Annotated

import numpy as np
import pandas as pd

from ...models.mismatch.by_tolerance import DOUBLING_CHANCES, bullet_losses
from ...models.mismatch.jumps import jump_sd_for, scenario_jumps
from ...models.mismatch.valuation import Pricing
from ...settings import sections
from ...warehouse.tables.mismatch import LOSS_BY_TOLERANCE, MISMATCH_PARAMETERS
from ..engine.nodes import analysis
from ..state.book.pair_models import PairModels
from ..state.market.incomes import Incomes
from ..state.market.today import Market

_GRID = np.meshgrid(np.arange(0, 61, 2), np.arange(90, 361, 90))
_TOLERANCES, _DAYS = _GRID[0].ravel() / 100, _GRID[1].ravel()


@analysis(version=1, writes=LOSS_BY_TOLERANCE)
def loss_by_tolerance(
    pairs: Annotated[pd.DataFrame, MISMATCH_PARAMETERS],
    models: PairModels,
    market: Market,
    incomes: Incomes,
    settings: sections.Mismatch,
) -> pd.DataFrame:
    blocks, growth = [], incomes.growth_ahead(settings)
    currencies = {row["base"] for row in pairs.to_dict("records") if row["quote"] == market.local}
    for currency in sorted(currencies):
        curves = [market.required_curve(it, "mismatched loans") for it in (market.local, currency)]
        own = models.of(currency, market.local)[settings.model].model
        scenarios = {
            name: scenario_jumps(float(np.asarray(own.volatility)), jump_sd_for(chance))[0]
            for name, chance in DOUBLING_CHANCES.items()
        }
        for jumps, model in {"bank": own, **scenarios}.items():
            pricing = Pricing(model, market.spot(currency), *curves)
            value, total = bullet_losses(
                pricing, _TOLERANCES, _DAYS, growth, settings.total_loss_move
            )
            keys = {"jumps": jumps, "max_depreciation": _TOLERANCES, "days": _DAYS}
            losses = {"value_share": value, "total_loss_share": total}
            blocks.append(pd.DataFrame({"risk_currency": currency} | keys | losses))
    return pd.concat(blocks or [pd.DataFrame()], ignore_index=True)
