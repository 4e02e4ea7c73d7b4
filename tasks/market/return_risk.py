"""Blocks III and IV of Zambrano's proposed return (4.3): correlations and VaR."""

from typing import Annotated

import numpy as np
import pandas as pd

from ...models.arrays import Floats
from ...models.capital.charges import adverse_move, gamma_gain, vega_gain
from ...models.volatility.covariance import RETURNS_PER_YEAR, correlation, sma_covariance
from ...warehouse.tables.market import (
    FX_VAR_BY_CURRENCY,
    RETURN_CORRELATIONS,
    RETURN_OPTIONS,
    RETURN_VAR,
)
from ..engine.nodes import Results, analysis
from ..state.market.estimates import Estimates, correlation_rows
from ..state.market.returns import Currencies, ReturnHistory
from ..state.position.accounts import Accounts
from ..state.position.day_risk import StressedPeriod
from .return_holdings import capital_share


@analysis(version=1, writes=(RETURN_CORRELATIONS, RETURN_VAR))
def return_risk(
    parts: Annotated[pd.DataFrame, FX_VAR_BY_CURRENCY],
    options: Annotated[pd.DataFrame, RETURN_OPTIONS],
    accounts: Accounts,
    estimates: Estimates,
    period: StressedPeriod | None,
) -> Results:
    currencies, today = accounts.position.today.currencies, estimates.as_of
    daily = np.sqrt(np.diag(estimates.covariance(currencies, today, "sma")))
    blocks = [
        _matrix("normal", currencies, estimates.correlations(currencies, today, "sma"), daily)
    ]
    if period:
        stressed = sma_covariance(period.returns)
        sd = np.sqrt(np.diag(stressed))
        blocks.append(_matrix("stressed", currencies, correlation(stressed), sd))
    return {
        RETURN_CORRELATIONS: pd.concat(blocks, ignore_index=True),
        RETURN_VAR: _var(accounts, estimates.returns, parts, options, daily),
    }


def _matrix(scenario: str, currencies: Currencies, matrix: Floats, daily: Floats) -> pd.DataFrame:
    volatility = np.repeat(daily, len(currencies))
    return correlation_rows(currencies, matrix).assign(scenario=scenario, volatility=volatility)


def _var(
    accounts: Accounts,
    returns: ReturnHistory,
    parts: pd.DataFrame,
    options: pd.DataFrame,
    daily: Floats,
) -> pd.DataFrame:
    rules, held = accounts.rules, accounts.position.today
    own = parts[parts["method"] == returns.settings.method]
    move = daily * adverse_move(1.0, rules.var_confidence, rules.var_horizon_days)
    rows = pd.DataFrame(
        {
            "currency": held.currencies,
            "position": held.portfolio.exposures,
            "volatility": daily,
            "delta_var": np.abs(held.portfolio.exposures) * move,
            "gamma_var": 0.0,
            "vega_var": 0.0,
            "internal_var": own["contribution"].to_numpy(),
        }
    ).set_index("currency", drop=False)
    if not options.empty:
        sold = _option_losses(accounts, returns, options).reindex(rows.index, fill_value=0.0)
        rows = rows.assign(gamma_var=sold["gamma"], vega_var=sold["vega"])
    total = rules.var_multiplier * (rows["delta_var"] + rows["gamma_var"] + rows["vega_var"])
    return rows.assign(regulatory_var=total, capital_share=capital_share(total, accounts.capital))


def _option_losses(
    accounts: Accounts, returns: ReturnHistory, options: pd.DataFrame
) -> pd.DataFrame:
    """Net gamma and vega within each pair, and keep the pairs that lose, by foreign currency."""
    rules, market = accounts.rules, accounts.market
    gains = []
    for option in options.to_dict("records"):
        sides = option["currency"], option["counter_currency"]
        if foreign := [side for side in sides if market.bank.is_foreign(side)]:
            daily = returns.pair_volatility(*sides, market.as_of) / np.sqrt(RETURNS_PER_YEAR)
            move = adverse_move(daily, rules.var_confidence, rules.var_horizon_days)
            gamma = option["gamma_ccy"] * market.spot(option["counter_currency"])
            gains.append(
                (
                    "/".join(sorted(foreign)),
                    foreign[0],
                    gamma_gain(gamma, option["spot"], move),
                    vega_gain(option["vega"], option["volatility"], rules.volatility_rise),
                )
            )
    pairs = pd.DataFrame(gains, columns=["pair", "currency", "gamma", "vega"]).groupby("pair")
    losses = (-pairs[["gamma", "vega"]].sum()).clip(lower=0)
    return losses.groupby(pairs["currency"].first()).sum()
