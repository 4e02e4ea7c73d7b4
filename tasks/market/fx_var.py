"""VaR and ES of the bank's own position by every method, and each currency's part."""

from typing import get_args

import pandas as pd

from ...settings import sections
from ...settings.messages import Message
from ...settings.sections.market import VarMethod
from ...warehouse.declarations import LOCAL_MONEY
from ...warehouse.tables.market import FX_VAR, FX_VAR_BY_CURRENCY, POSITIONS
from ..engine.nodes import Figure, Results, Skipped, analysis
from ..state.market.estimates import Estimates
from ..state.position.day_risk import DayRisk
from ..state.position.holdings import Position

_VAR, _ES, _STRESSED = (
    Figure(name, f"{meaning}, at the set confidence and horizon", LOCAL_MONEY)
    for name, meaning in (
        ("fx_var", "The headline VaR"),
        ("fx_es", "The headline method's expected shortfall"),
        ("fx_var_stressed", "VaR in the worst past period"),
    )
)


@analysis(version=1, writes=(FX_VAR, FX_VAR_BY_CURRENCY, _VAR, _ES, _STRESSED), needs=[POSITIONS])
def fx_var(position: Position, estimates: Estimates, market: sections.Market) -> Results:
    if not (held := position.today).currencies:
        raise Skipped(Message("no_foreign_currency"))
    estimates.returns.enough(held.currencies)
    estimates.returns.warn_of_lost_dates(held.currencies)
    totals, parts = [], []
    for method in get_args(VarMethod):
        risk = DayRisk(estimates, held, method, market.confidence)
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
    at_horizon = {
        row["method"]: row for row in totals if row["horizon_days"] == market.horizon_days
    }
    return {
        FX_VAR: pd.DataFrame(totals),
        FX_VAR_BY_CURRENCY: pd.concat(parts, ignore_index=True),
        _VAR: at_horizon[market.method]["var"],
        _ES: at_horizon[market.method]["es"],
        _STRESSED: at_horizon["stressed"]["var"],
    }
