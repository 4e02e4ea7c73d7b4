"""How far exchange rates alone may move the capital ratios (Pena, VI.3)."""

import numpy as np
import pandas as pd

from ...models.capital.neutral import TARGETS, neutral_positions, ratios_under
from ...models.market.scenarios import simulated_returns
from ...warehouse.tables.capital import NEUTRAL_POSITION, RATIO_VOLATILITY
from ...warehouse.tables.market import FX_VAR
from ..analysis import Analysis, Tables
from ..context import RunContext
from ..market.holdings import own_position
from ..volatility.estimates import covariance
from .balance_sheet import balance_by_currency, balance_sheet


def compute(run: RunContext) -> Tables:
    market, days = run.settings.market, run.settings.capital.ratio_horizon_days
    bank, held = balance_sheet(run), own_position(run)
    matrix = covariance(run, held.currencies, run.as_of, "sma") * days
    foreign = np.expm1(simulated_returns(matrix, market.scenarios, market.seed))
    gains = held.portfolio.gains(foreign)
    moves = np.zeros((len(foreign), len(bank.assets)))
    moves[:, balance_by_currency(run).index.get_indexer(pd.Index(held.currencies))] = foreign
    rows = []
    for target in TARGETS:
        if neutral_positions(bank, target) is not None:
            ratios = ratios_under(bank, target, moves, gains)
            rows.append(
                {
                    "target": target,
                    "horizon_days": days,
                    "ratio": ratios_under(bank, target, 0 * moves[:1], 0 * gains[:1]).item(),
                    "sd": ratios.std(ddof=1),
                    "sd_if_closed": ratios_under(bank, target, moves, 0 * gains).std(ddof=1),
                    "low": np.quantile(ratios, 1 - market.confidence),
                }
            )
    return {RATIO_VOLATILITY: pd.DataFrame(rows)}


ANALYSIS = Analysis(
    "ratio_volatility", 1, compute, writes=(RATIO_VOLATILITY,), needs=(FX_VAR, NEUTRAL_POSITION)
)
