"""The capital charge for FX risk by seven methods, side by side."""

from contextlib import suppress

import numpy as np
import pandas as pd

from ...models.capital.charges import internal_model_charge, position_charges
from ...models.market.backtest import BACKTEST_DAYS, traffic_light
from ...warehouse.declarations import LOCAL_MONEY
from ...warehouse.tables.capital import FX_CAPITAL
from ...warehouse.tables.market import BACKTEST_SUMMARY, FX_VAR, POSITIONS, RETURN_VAR
from ..analysis import Analysis, Figure, Skipped, Tables
from ..context import RunContext
from ..inputs.market import Market
from ..market.backtest import dates_with_var, headline_backtest
from ..market.day_risk import DayRisk
from ..market.holdings import holdings_on
from ..volatility.returns import history_key
from .balance_sheet import open_positions

Charge = tuple[float, str | None]
"""An amount, and what it had to assume."""


def compute(run: RunContext) -> Tables:
    charges = position_charges(open_positions(Market(run)), run.settings.capital.weight)
    rows: list[tuple[str, *Charge]] = [(method, charge, None) for method, charge in charges.items()]
    for method, charge in ("regulatory_var", _regulatory_var), ("internal_model", _internal_model):
        # Both rest on other analyses, whose steps say why they were skipped.
        with suppress(Skipped):
            rows.append((method, *charge(run)))
    return {FX_CAPITAL: pd.DataFrame(rows, columns=FX_CAPITAL.names)}


def _regulatory_var(run: RunContext) -> Charge:
    return float(run.needed(RETURN_VAR)["regulatory_var"].sum()), None


def _internal_model(run: RunContext) -> Charge:
    run.needed(FX_VAR)
    rules, daily_vars, assumed = run.settings.capital, [], []
    is_provisional = False
    for day in [*dates_with_var(run)[-rules.var_mean_days : -1], run.as_of]:
        with suppress(Skipped):
            held = holdings_on(run, day)
            risk = DayRisk(run, held, run.settings.market.method, rules.var_confidence)
            daily_vars.append(_remembered_var(risk, rules.var_horizon_days))
            is_provisional |= held.is_assumed
    if len(daily_vars) < rules.var_mean_days:
        assumed.append(f"VaR is averaged over {len(daily_vars)} of {rules.var_mean_days} days")

    tested = headline_backtest(run)
    days, exceptions = (0, 0) if tested is None else tested[["observations", "exceptions"]]
    if days < BACKTEST_DAYS:
        assumed.append(f"the plus rests on {days} of {BACKTEST_DAYS} days of backtest")
    if is_provisional or (tested is not None and tested["provisional"]):
        assumed.append("the first snapshot stands for the position of earlier days")
    multiplier = rules.var_multiplier + traffic_light(int(exceptions), rules.backtest_plus)[1]
    return internal_model_charge(np.array(daily_vars), multiplier), "; ".join(assumed) or None


def _remembered_var(risk: DayRisk, days: int) -> float:
    run, held = risk.run, risk.held
    history = history_key(run, held.currencies, held.day)
    key = ("var", held, risk.method, risk.confidence, days, history)
    return run.cached(key, lambda: risk.over(days).var)


def _charge(run: RunContext, method: str) -> float | None:
    return run.needed(FX_CAPITAL).set_index("method")["charge"].to_dict().get(method)


ANALYSIS = Analysis(
    "fx_capital",
    1,
    compute,
    writes=(FX_CAPITAL,),
    needs=(POSITIONS,),
    reads=(RETURN_VAR, BACKTEST_SUMMARY),
    figures=(
        Figure(
            "fx_charge",
            "The capital charge for FX risk by capital.method",
            LOCAL_MONEY,
            lambda run: _charge(run, run.settings.capital.method),
        ),
        Figure(
            "fx_charge_internal_model",
            "The capital charge for FX risk from the headline VaR",
            LOCAL_MONEY,
            lambda run: _charge(run, "internal_model"),
        ),
    ),
)
