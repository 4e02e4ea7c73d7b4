"""The best forwards for each objective, and the limit that holds them back."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from typing import Annotated, Any

import numpy as np
import pandas as pd

from ...models.arrays import Floats
from ...models.hedging.optimiser import Problem, Solution, best_trades, binding_bounds
from ...models.market.curves import DAYS_PER_YEAR
from ...settings import sections
from ...settings.messages import Message
from ...warehouse.tables.credit import CREDIT_BOOK
from ...warehouse.tables.hedging import (
    HEDGE,
    HEDGE_DISTRIBUTION,
    HEDGE_EFFECT,
    HEDGE_RETURNS,
    HEDGE_SUMMARY,
)
from ..engine.checks import warn
from ..engine.nodes import Results, Skipped, analysis
from ..state.book.pair_models import PairModels
from ..state.crisis.assumptions import (
    assumed_credit,
    assumed_crises,
    assumed_jumps,
    assumed_strikes,
    listed,
)
from .effects import breached_limits, effects, promised_figures
from .forwards import Forwards
from .raroc import CrisisMeasures, Raroc, crisis_thresholds
from .stressed_ratios import Desk

_REACHED = 1e-3  # a limit binds when no more than this share of it is left


@analysis(version=4, writes=(HEDGE, HEDGE_SUMMARY, HEDGE_EFFECT, HEDGE_DISTRIBUTION, HEDGE_RETURNS))
def hedge(
    desk: Desk,
    measures: CrisisMeasures | None,
    raroc: Raroc | Skipped,
    models: PairModels,
    credit_book: Annotated[pd.DataFrame | None, CREDIT_BOOK],
    settings: sections.Hedging,
) -> Results:
    problems, skipped, returns = {"ratio": desk.ratios}, [], pd.DataFrame()
    assumed = {"ratio": assumed_jumps(desk.exposures.totals, models)}
    if isinstance(raroc, Skipped):
        skipped.append({"objective": "raroc", "status": "skipped", "note": str(raroc)})
        if settings.expected_profit or settings.expected_return_on_capital:
            warn("hedging", Message("no_raroc_hedge", reason=str(raroc)))
    elif measures:
        problems["raroc"], returns = raroc
        crises = assumed_crises(measures.simulation.crises.countries)
        assumed["raroc"] = crises + assumed_credit(credit_book)
    promised = partial(promised_figures, desk, measures, problems.get("raroc"))
    dealt = {"none": np.zeros_like(desk.forwards.spreads)}
    before, strikes = promised(dealt["none"]), assumed_strikes(desk.exposures.totals)

    hedges, summaries, figures = [], [], []
    for objective, problem in problems.items():
        solution, after = best_trades(problem), {}
        if solution.trades is not None:
            dealt[objective], after = solution.trades, promised(solution.trades)
            trades = _trades(desk.forwards, solution.trades, desk.exposures.market.as_of)
            hedges.append(trades.assign(objective=objective))
        effect = effects(
            before, after, problem, desk.thresholds | crisis_thresholds(desk, settings)
        )
        summary = {"objective": objective} | _summary(desk, objective, problem, solution, effect)
        if summary["status"] != "optimal":
            said = {name: summary[name] for name in ("objective", "status", "note")}
            warn("hedging", Message("hedge_not_optimal", **said))
        summaries.append(summary | {"assumed": listed(assumed[objective] + strikes)})
        figures.append(effect.assign(objective=objective))
    return {
        HEDGE: pd.concat(hedges or [pd.DataFrame()], ignore_index=True),
        HEDGE_SUMMARY: pd.DataFrame(summaries + skipped).reindex(columns=HEDGE_SUMMARY.names),
        HEDGE_EFFECT: pd.concat(figures, ignore_index=True),
        HEDGE_DISTRIBUTION: _distributions(desk, measures, dealt) if measures else pd.DataFrame(),
        HEDGE_RETURNS: returns,
    }


def _distributions(desk: Desk, measures: CrisisMeasures, dealt: dict[str, Floats]) -> pd.DataFrame:
    return pd.concat(
        measures.joint_loss(desk.forwards, trades).binned().assign(hedge=name)
        for name, trades in dealt.items()
    )


def _summary(
    desk: Desk, objective: str, problem: Problem, solution: Solution, effect: pd.DataFrame
) -> dict[str, Any]:
    if (trades := solution.trades) is None:
        return {"status": "infeasible", "note": _why_infeasible(problem)}
    notes: list[str] = [] if solution.converged else [Message("hedge_unconverged")]
    if objective == "raroc":
        notes += _raroc_notes(effect.set_index("figure")["after"])
    notes += [
        Message("would_breach", limit=name) for name in breached_limits(desk.thresholds, effect)
    ]
    return {
        "status": "optimal" if solution.converged else "unconverged",
        "cost": problem.spreads @ np.abs(trades),
        "binding": listed(_binding(desk.forwards, problem, trades)),
        "note": listed(notes),
    }


def _raroc_notes(after: pd.Series) -> Iterator[str]:
    if after["profit_after_cost"] <= 0:
        yield Message("no_profit")
    if np.isnan(after["raroc"]):
        yield Message("no_raroc")


def _binding(forwards: Forwards, problem: Problem, trades: Floats) -> Iterator[str]:
    for limit in problem.limits:
        if limit.measure(trades)[0].max() >= limit.most * (1 - _REACHED) - 1e-9 * problem.scale:
            yield limit.name
    for side, at in np.argwhere(binding_bounds(problem, trades, _REACHED)):
        name = ("max_buy", "max_sell")[side]
        setting = f"hedging.currency.{forwards.currencies[at]}.{name}"
        yield (
            Message("assumed_setting", setting=setting)
            if name in forwards.unstated[at]
            else setting
        )


def _why_infeasible(problem: Problem) -> str:
    """Name the limits that cannot be kept even alone, or else those that conflict."""
    alone = [
        limit.name
        for limit in problem.limits
        if best_trades(replace(problem, limits=[limit])).trades is None
    ]
    if len(alone) == 1:
        return Message("limit_unreachable", limit=alone[0])
    if alone:
        return Message("limits_unreachable", limits=alone)
    return Message("limits_conflict", limits=[limit.name for limit in problem.limits])


def _trades(forwards: Forwards, trades: Floats, today: date) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "currency": forwards.currencies,
            "trade_ccy": trades / forwards.spots,
            "strike": forwards.spots * forwards.forward,
            "maturity_date": today + timedelta(DAYS_PER_YEAR),
            "cost": forwards.spreads * np.abs(trades),
            "carry": trades * (forwards.forward - 1),
            "max_buy_ccy": forwards.max_buy / forwards.spots,
            "max_sell_ccy": forwards.max_sell / forwards.spots,
            "assumed": [", ".join(names) or None for names in forwards.unstated],
        }
    )
