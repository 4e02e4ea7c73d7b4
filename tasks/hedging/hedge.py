"""The best forwards for each objective, and the limit that holds them back."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from ...models.arrays import Floats
from ...models.hedging.optimiser import Problem, Solution, best_trades, binding_bounds
from ...models.market.curves import DAYS_PER_YEAR
from ...warehouse.datasets import BALANCE, LOANS
from ...warehouse.tables.capital_stress import CAPITAL_STRESS
from ...warehouse.tables.crisis import ECONOMIC_CAPITAL
from ...warehouse.tables.hedging import HEDGE, HEDGE_EFFECT, HEDGE_RETURNS, HEDGE_SUMMARY
from ...warehouse.tables.mismatch import MISMATCH_STRESS
from ..analysis import Analysis, Skipped, Tables
from ..context import RunContext
from ..crisis.assumptions import (
    assumed_credit,
    assumed_crises,
    assumed_jumps,
    assumed_strikes,
    listed,
)
from ..crisis.parameters import crisis_model, risk_currencies
from .effects import breached_limits, effects
from .forwards import dealt_forwards
from .raroc import expected_returns, raroc_problem
from .stressed_ratios import ratio_problem

_REACHED = 1e-3  # a limit binds when no more than this share of it is left


def compute(run: RunContext) -> Tables:
    if run.has(LOANS):
        run.needed(MISMATCH_STRESS)
    problems, skipped, returns = {"ratio": ratio_problem(run)}, [], pd.DataFrame()
    try:
        problems["raroc"], returns = raroc_problem(run), _returns(run)
    except Skipped as reason:
        skipped.append({"objective": "raroc", "status": "skipped", "note": str(reason)})
        if run.settings.hedging.expected_profit or run.settings.hedging.expected_return_on_capital:
            run.warn("hedging", f"there is no hedge for raroc: {reason}")

    hedges, summaries, figures = [], [], []
    for objective, problem in problems.items():
        solution = best_trades(problem)
        effect = effects(run, problem, solution.trades)
        summary = {"objective": objective} | _summary(run, objective, problem, solution, effect)
        if summary["status"] != "optimal":
            run.warn(
                "hedging", f"the hedge for {objective} is {summary['status']}: {summary['note']}"
            )
        if solution.trades is not None:
            hedges.append(_trades(run, solution.trades).assign(objective=objective))
        model = (
            assumed_jumps(run)
            if objective == "ratio"
            else assumed_crises(run) + assumed_credit(run)
        )
        summaries.append(summary | {"assumed": listed(model + assumed_strikes(run))})
        figures.append(effect.assign(objective=objective))
    return {
        HEDGE: pd.concat(hedges or [pd.DataFrame()], ignore_index=True),
        HEDGE_SUMMARY: pd.DataFrame(summaries + skipped).reindex(columns=HEDGE_SUMMARY.names),
        HEDGE_EFFECT: pd.concat(figures, ignore_index=True),
        HEDGE_RETURNS: returns,
    }


def _summary(
    run: RunContext, objective: str, problem: Problem, solution: Solution, effect: pd.DataFrame
) -> dict[str, Any]:
    if (trades := solution.trades) is None:
        return {"status": "infeasible", "note": _why_infeasible(problem)}
    notes = [] if solution.converged else ["it keeps the limits, but a better may exist"]
    if objective == "raroc":
        notes += _raroc_notes(effect.set_index("figure")["after"])
    notes += [f"it would breach the limit on {name}" for name in breached_limits(run, effect)]
    return {
        "status": "optimal" if solution.converged else "unconverged",
        "cost": problem.spreads @ np.abs(trades),
        "binding": listed(_binding(run, problem, trades)),
        "note": listed(notes),
    }


def _raroc_notes(after: pd.Series) -> Iterator[str]:
    if after["profit_after_cost"] <= 0:
        yield "no choice within the limits leaves a profit: this one loses least"
    if np.isnan(after["raroc"]):
        yield "it needs no capital, and so has no RAROC: losses beyond the confidence do not count"


def _binding(run: RunContext, problem: Problem, trades: Floats) -> Iterator[str]:
    for limit in problem.limits:
        if limit.measure(trades)[0].max() >= limit.most * (1 - _REACHED) - 1e-9 * problem.scale:
            yield limit.name
    forwards = dealt_forwards(run)
    for side, at in np.argwhere(binding_bounds(problem, trades, _REACHED)):
        name = ("max_buy", "max_sell")[side]
        is_assumed = name in forwards.unstated[at]
        yield f"hedging.currency.{forwards.currencies[at]}.{name}" + " (assumed)" * is_assumed


def _why_infeasible(problem: Problem) -> str:
    """Name the limits that cannot be kept even alone, or else those that conflict."""
    alone = [
        limit.name
        for limit in problem.limits
        if best_trades(replace(problem, limits=[limit])).trades is None
    ]
    if len(alone) == 1:
        return f"no trade within the liquidity bounds keeps {alone[0]}"
    if alone:
        return f"no trade within the liquidity bounds keeps any of {', '.join(alone)}"
    return f"no trade keeps these together: {', '.join(limit.name for limit in problem.limits)}"


def _trades(run: RunContext, trades: Floats) -> pd.DataFrame:
    forwards = dealt_forwards(run)
    return pd.DataFrame(
        {
            "currency": forwards.currencies,
            "trade_ccy": trades / forwards.spots,
            "strike": forwards.spots * forwards.forward,
            "maturity_date": run.as_of + timedelta(DAYS_PER_YEAR),
            "cost": forwards.spreads * np.abs(trades),
            "max_buy_ccy": forwards.max_buy / forwards.spots,
            "max_sell_ccy": forwards.max_sell / forwards.spots,
            "assumed": [", ".join(names) or None for names in forwards.unstated],
        }
    )


def _returns(run: RunContext) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "currency": risk_currencies(run),
            "forward_return": crisis_model(run).forward - 1,
            "expected_return": expected_returns(run),
        }
    )


ANALYSIS = Analysis(
    "hedge",
    2,
    compute,
    writes=(HEDGE, HEDGE_SUMMARY, HEDGE_EFFECT, HEDGE_RETURNS),
    needs=(BALANCE, CAPITAL_STRESS),
    reads=(ECONOMIC_CAPITAL,),
)
