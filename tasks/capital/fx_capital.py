"""The capital charge for FX risk by seven methods, side by side."""

from contextlib import suppress
from typing import Annotated

import numpy as np
import pandas as pd

from ...models.capital.charges import internal_model_charge, position_charges
from ...models.market.backtest import BACKTEST_DAYS, traffic_light
from ...settings.messages import Message
from ...warehouse.declarations import LOCAL_MONEY
from ...warehouse.tables.capital import FX_CAPITAL
from ...warehouse.tables.market import BACKTEST_SUMMARY, FX_VAR, POSITIONS, RETURN_VAR
from ..engine.nodes import Figure, Results, Skipped, analysis
from ..state.market.estimates import Estimates
from ..state.position.accounts import Accounts
from ..state.position.day_risk import DayRisk, dates_with_var

_CHARGE = Figure("fx_charge", "The capital charge for FX risk by capital.method", LOCAL_MONEY)
_INTERNAL = Figure(
    "fx_charge_internal_model", "The capital charge for FX risk from the headline VaR", LOCAL_MONEY
)


@analysis(version=1, writes=(FX_CAPITAL, _CHARGE, _INTERNAL), needs=[POSITIONS])
def fx_capital(
    accounts: Accounts,
    estimates: Estimates,
    var: Annotated[pd.DataFrame | None, FX_VAR],
    return_var: Annotated[pd.DataFrame | None, RETURN_VAR],
    backtests: Annotated[pd.DataFrame | None, BACKTEST_SUMMARY],
) -> Results:
    charges, note = position_charges(accounts.open_positions, accounts.rules.weight), None
    if return_var is not None:
        charges["regulatory_var"] = float(return_var["regulatory_var"].sum())
    if var is not None:
        charges["internal_model"], note = _internal_model(accounts, estimates, backtests)
    rows = [(name, it, note if name == "internal_model" else None) for name, it in charges.items()]
    return {
        FX_CAPITAL: pd.DataFrame(rows, columns=FX_CAPITAL.names),
        _CHARGE: charges.get(accounts.rules.method),
        _INTERNAL: charges.get("internal_model"),
    }


def _internal_model(
    accounts: Accounts, estimates: Estimates, backtests: pd.DataFrame | None
) -> tuple[float, str | None]:
    """Return the charge, and what it had to assume."""
    rules, position, method = accounts.rules, accounts.position, estimates.returns.settings.method
    daily_vars, assumed, is_provisional = [], [], False
    earlier = dates_with_var(position, estimates.returns)[-rules.var_mean_days : -1]
    for day in [*earlier, position.as_of]:
        with suppress(Skipped):
            risk = DayRisk(estimates, position.on(day), method, rules.var_confidence)
            daily_vars.append(_cached_var(risk, rules.var_horizon_days))
            is_provisional |= risk.held.is_assumed
    if len(daily_vars) < rules.var_mean_days:
        assumed.append(Message("var_mean_short", some=len(daily_vars), all=rules.var_mean_days))

    tested = {} if backtests is None else backtests.set_index("method").to_dict("index")[method]
    if (days := tested.get("observations", 0)) < BACKTEST_DAYS:
        assumed.append(Message("backtest_short", some=days, all=BACKTEST_DAYS))
    if is_provisional or tested.get("provisional"):
        assumed.append(Message("first_snapshot_assumed"))
    _, plus = traffic_light(tested.get("exceptions", 0), rules.backtest_plus)
    charge = internal_model_charge(np.array(daily_vars), rules.var_multiplier + plus)
    return charge, Message.joined(assumed) or None


def _cached_var(risk: DayRisk, days: int) -> float:
    history = risk.estimates.returns.cache_key(risk.held.currencies, risk.held.day)
    key = ("var", risk.held, risk.method, risk.confidence, days, history)
    return risk.estimates.cache.get(key, lambda: risk.over(days).var)
