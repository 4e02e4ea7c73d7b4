"""Blocks III and IV of Zambrano's proposed return (4.3): correlations and VaR."""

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
from ..analysis import Analysis, Tables
from ..context import RunContext
from ..inputs.market import Market
from ..volatility.correlation import matrix_rows
from ..volatility.estimates import correlations, covariance
from ..volatility.returns import Currencies
from .day_risk import stressed_period
from .holdings import own_position
from .past_prices import pair_volatility
from .return_holdings import capital_share


def compute(run: RunContext) -> Tables:
    currencies = own_position(run).currencies
    daily = np.sqrt(np.diag(covariance(run, currencies, run.as_of, "sma")))
    blocks = [_matrix("normal", currencies, correlations(run, currencies, run.as_of, "sma"), daily)]
    if period := stressed_period(run):
        stressed = sma_covariance(period.returns)
        sd = np.sqrt(np.diag(stressed))
        blocks.append(_matrix("stressed", currencies, correlation(stressed), sd))
    return {RETURN_CORRELATIONS: pd.concat(blocks, ignore_index=True), RETURN_VAR: _var(run, daily)}


def _matrix(scenario: str, currencies: Currencies, matrix: Floats, daily: Floats) -> pd.DataFrame:
    volatility = np.repeat(daily, len(currencies))
    return matrix_rows(currencies, matrix).assign(scenario=scenario, volatility=volatility)


def _var(run: RunContext, daily: Floats) -> pd.DataFrame:
    rules, held = run.settings.capital, own_position(run)
    own = run.needed(FX_VAR_BY_CURRENCY).set_index("method").loc[[run.settings.market.method]]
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
    if not (options := run.needed(RETURN_OPTIONS)).empty:
        sold = _option_losses(run, options).reindex(rows.index, fill_value=0.0)
        rows = rows.assign(gamma_var=sold["gamma"], vega_var=sold["vega"])
    total = rules.var_multiplier * (rows["delta_var"] + rows["gamma_var"] + rows["vega_var"])
    return rows.assign(regulatory_var=total, capital_share=capital_share(run, total))


def _option_losses(run: RunContext, options: pd.DataFrame) -> pd.DataFrame:
    """Net gamma and vega within each pair, and keep the pairs that lose, by foreign currency."""
    rules, is_foreign = run.settings.capital, run.settings.bank.is_foreign
    gains = []
    for option in options.to_dict("records"):
        sides = option["currency"], option["counter_currency"]
        if foreign := [side for side in sides if is_foreign(side)]:
            daily = pair_volatility(run, *sides, run.as_of) / np.sqrt(RETURNS_PER_YEAR)
            move = adverse_move(daily, rules.var_confidence, rules.var_horizon_days)
            gamma = option["gamma_ccy"] * Market(run).spot(option["counter_currency"])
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


ANALYSIS = Analysis(
    "return_risk",
    1,
    compute,
    writes=(RETURN_CORRELATIONS, RETURN_VAR),
    needs=(FX_VAR_BY_CURRENCY, RETURN_OPTIONS),
)
