"""VaR and ES of the bank's own position by every method, and each currency's part."""

from typing import get_args

import pandas as pd

from ...settings.sections.market import VarMethod
from ...warehouse.declarations import LOCAL_MONEY
from ...warehouse.tables.market import FX_VAR, FX_VAR_BY_CURRENCY, POSITIONS
from ..analysis import Analysis, Figure, Skipped, Tables
from ..context import RunContext
from ..volatility.returns import enough_returns, warn_of_lost_dates
from .day_risk import DayRisk
from .holdings import own_position


def compute(run: RunContext) -> Tables:
    market, held = run.settings.market, own_position(run)
    if not held.currencies:
        raise Skipped("the bank holds no foreign currency")
    enough_returns(run, held.currencies, run.as_of)
    warn_of_lost_dates(run, held.currencies)
    totals, parts = [], []
    for method in get_args(VarMethod):
        risk = DayRisk(run, held, method, market.confidence)
        labels = {"method": method, "confidence": market.confidence}
        totals += [
            labels
            | {"horizon_days": days, "standard_error": risk.standard_error(days)}
            | risk.over(days)._asdict()
            for days in sorted({1, market.horizon_days})
        ]
        standalone, contribution = risk.by_currency(market.horizon_days)
        split = {
            "currency": held.currencies,
            "standalone": standalone,
            "contribution": contribution,
        }
        parts.append(pd.DataFrame(labels | split | {"horizon_days": market.horizon_days}))
    return {FX_VAR: pd.DataFrame(totals), FX_VAR_BY_CURRENCY: pd.concat(parts, ignore_index=True)}


def _figure(name: str, meaning: str, column: str, method: str | None = None) -> Figure:
    def value(run: RunContext) -> float:
        market = run.settings.market
        rows = run.needed(FX_VAR).set_index(["method", "horizon_days"])
        return float(rows[column][method or market.method, market.horizon_days])

    return Figure(name, f"{meaning}, at the set confidence and horizon", LOCAL_MONEY, value)


ANALYSIS = Analysis(
    "fx_var",
    1,
    compute,
    writes=(FX_VAR, FX_VAR_BY_CURRENCY),
    needs=(POSITIONS,),
    figures=(
        _figure("fx_var", "The headline VaR", "var"),
        _figure("fx_es", "The headline method's expected shortfall", "es"),
        _figure("fx_var_stressed", "VaR in the worst past period", "var", "stressed"),
    ),
)
