"""How far exchange rates alone may move the capital ratios (Pena, VI.3)."""

import numpy as np
import pandas as pd

from ...models.capital.neutral import TARGETS, neutral_positions, ratios_under
from ...models.market.scenarios import simulated_returns
from ...settings import sections
from ...warehouse.tables.capital import NEUTRAL_POSITION, RATIO_VOLATILITY
from ...warehouse.tables.market import FX_VAR
from ..engine.nodes import analysis
from ..state.market.estimates import Estimates
from ..state.position.accounts import Accounts


@analysis(version=1, writes=RATIO_VOLATILITY, needs=[FX_VAR, NEUTRAL_POSITION])
def ratio_volatility(
    accounts: Accounts, estimates: Estimates, market: sections.Market
) -> pd.DataFrame:
    bank, held, days = accounts.sheet, accounts.position.today, accounts.rules.ratio_horizon_days
    matrix = estimates.covariance(held.currencies, held.day, "sma") * days
    foreign = np.expm1(simulated_returns(matrix, market.scenarios, market.seed))
    gains = held.portfolio.gains(foreign)
    moves = np.zeros((len(foreign), len(bank.assets)))
    moves[:, accounts.by_currency.index.get_indexer(pd.Index(held.currencies))] = foreign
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
    return pd.DataFrame(rows)
