"""How far exchange rates alone may move the capital ratios (Pena, VI.3)."""

import numpy as np
import pandas as pd

from ...models.arrays import Floats
from ...models.capital.neutral import TARGETS, histograms, neutral_positions, ratios_under
from ...models.market.scenarios import simulated_returns
from ...settings import sections
from ...warehouse.tables.capital import NEUTRAL_POSITION, RATIO_DISTRIBUTION, RATIO_VOLATILITY
from ...warehouse.tables.market import FX_VAR
from ..engine.nodes import Results, analysis
from ..state.market.estimates import Estimates
from ..state.position.accounts import Accounts

_BINS = 60


@analysis(
    version=2, writes=(RATIO_VOLATILITY, RATIO_DISTRIBUTION), needs=[FX_VAR, NEUTRAL_POSITION]
)
def ratio_volatility(accounts: Accounts, estimates: Estimates, market: sections.Market) -> Results:
    bank, held, days = accounts.sheet, accounts.position.today, accounts.rules.ratio_horizon_days
    matrix = estimates.covariance(held.currencies, held.day, "sma") * days
    foreign = np.expm1(simulated_returns(matrix, market.scenarios, market.seed))
    gains = held.portfolio.gains(foreign)
    moves = np.zeros((len(foreign), len(bank.assets)))
    moves[:, accounts.by_currency.index.get_indexer(pd.Index(held.currencies))] = foreign
    rows, drawn = [], []
    for target in TARGETS:
        if neutral_positions(bank, target) is not None:
            ratios = ratios_under(bank, target, moves, gains)
            closed = ratios_under(bank, target, moves, 0 * gains)
            drawn.append(_distribution(ratios, closed).assign(target=target))
            rows.append(
                {
                    "target": target,
                    "horizon_days": days,
                    "ratio": ratios_under(bank, target, 0 * moves[:1], 0 * gains[:1]).item(),
                    "sd": ratios.std(ddof=1),
                    "sd_if_closed": closed.std(ddof=1),
                    "low": np.quantile(ratios, 1 - market.confidence),
                }
            )
    return {
        RATIO_VOLATILITY: pd.DataFrame(rows),
        RATIO_DISTRIBUTION: pd.concat(drawn or [pd.DataFrame()], ignore_index=True),
    }


def _distribution(ratios: Floats, closed: Floats) -> pd.DataFrame:
    edges, (chances, if_closed) = histograms([ratios, closed], _BINS)
    return pd.DataFrame(
        {
            "bin": np.arange(len(chances)) + 1,
            "ratio_from": edges[:-1],
            "ratio_to": edges[1:],
            "probability": chances,
            "probability_if_closed": if_closed,
        }
    )
