"""The best forwards for each objective, and the limit that holds them back."""

from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from ...models.arrays import Floats
from ...models.hedging.optimiser import Problem, Solution, best_trades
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
from .effects import effects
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
        note = _note(objective, problem, solution.trades)
        summary = {"objective": objective, "note": note} | _summary(run, problem, solution)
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
        figures.append(effects(run, problem, solution.trades).assign(objective=objective))
    return {
        HEDGE: pd.concat(hedges or [pd.DataFrame()], ignore_index=True),
        HEDGE_SUMMARY: pd.DataFrame(summaries + skipped).reindex(columns=HEDGE_SUMMARY.names),
        HEDGE_EFFECT: pd.concat(figures, ignore_index=True),
        HEDGE_RETURNS: returns,
    }


def _note(objective: str, problem: Problem, trades: Floats | None) -> str | None:
    if objective == "raroc" and trades is not None and problem.numerators(trades)[0] <= 0:
        return "no choice within the limits leaves a profit: this one loses least"
    return None


def _summary(run: RunContext, problem: Problem, solution: Solution) -> dict[str, Any]:
    if (trades := solution.trades) is None:
        return {"status": "infeasible", "note": _why_infeasible(problem)}
    forwards = dealt_forwards(run)
    binding = [
        limit.name
        for limit in problem.limits
        if limit.measure(trades)[0].max() >= limit.most * (1 - _REACHED) - 1e-9 * problem.scale
    ]
    for name, used, most in (
        ("max_buy", trades, problem.max_buy),
        ("max_sell", -trades, problem.max_sell),
    ):
        binding += [
            f"hedging.currency.{forwards.currencies[at]}.{name}"
            + (" (assumed)" if name in forwards.unstated[at] else "")
            for at in np.flatnonzero(used >= most * (1 - _REACHED))
        ]
    summary = {"cost": problem.spreads @ np.abs(trades), "binding": "; ".join(binding) or None}
    if solution.converged:
        return summary | {"status": "optimal"}
    return summary | {
        "status": "unconverged",
        "note": "it keeps the limits, but a better may exist",
    }


def _why_infeasible(problem: Problem) -> str:
    """Name the limits that cannot be kept even alone, or else those that conflict."""
    alone = [
        limit.name
        for limit in problem.limits
        if best_trades(replace(problem, limits=[limit])).trades is None
    ]
    if alone:
        return f"no trade within the liquidity bounds keeps {' or '.join(alone)}"
    return f"no trade keeps {' and '.join(limit.name for limit in problem.limits)} together"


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
    1,
    compute,
    writes=(HEDGE, HEDGE_SUMMARY, HEDGE_EFFECT, HEDGE_RETURNS),
    needs=(BALANCE, CAPITAL_STRESS),
    reads=(ECONOMIC_CAPITAL,),
)
