"""The figures that a hedge promises, before and after it."""

from contextlib import suppress

import numpy as np
import pandas as pd

from ...models.arrays import Floats
from ...models.hedging.optimiser import Problem
from ...warehouse.declarations import FRACTION, LOCAL_MONEY
from ..analysis import Skipped
from ..capital.balance_sheet import balance_sheet
from ..capital.limits import limits_in_force
from ..context import RunContext
from ..inputs.market import Market
from .raroc import LEAST_CAPITAL, crisis_measures, crisis_thresholds, raroc_problem
from .stressed_ratios import FxCharge, net_positions, ratio_problem

_FRACTIONS = (
    "worst_ratio", "worst_ratio_after_cost", "long_position_share", "short_position_share", "raroc",
)  # fmt: skip
_AS_LIMITED = {"worst_ratio_after_cost": ("capital_ratio_worst", -1)}  # higher is safer


def effects(run: RunContext, problem: Problem, trades: Floats | None) -> pd.DataFrame:
    """Return an objective's rows of `hedge_effect`."""
    before = _figures(run, np.zeros_like(problem.spreads))
    after = {} if trades is None else _figures(run, trades)
    in_force = {name: limit.threshold for name, limit in limits_in_force(run.settings).items()}
    thresholds = in_force | crisis_thresholds(run)
    kept = {limit.name: thresholds[limit.name] for limit in problem.limits}
    return pd.DataFrame(
        {
            "figure": name,
            "before": value,
            "after": after.get(name, np.nan),
            "unit": FRACTION if name in _FRACTIONS else LOCAL_MONEY,
            "threshold": kept.get(name, np.nan),
        }
        for name, value in before.items()
    )


def breached_limits(run: RunContext, effect: pd.DataFrame) -> list[str]:
    """Name the limits that its objective does not keep, and that a hedge takes or pushes past."""
    in_force, breached = limits_in_force(run.settings), []
    for row in effect[effect["threshold"].isna()].to_dict("records"):
        name, sign = _AS_LIMITED.get(row["figure"], (row["figure"], 1))
        if name in in_force:
            tolerated = max(sign * in_force[name].threshold, sign * row["before"])
            if sign * row["after"] > tolerated + 1e-9 * abs(tolerated):
                breached.append(name)
    return breached


def _figures(run: RunContext, trades: Floats) -> dict[str, float]:
    ratios, net, capital = (
        ratio_problem(run),
        net_positions(run, trades),
        balance_sheet(run).capital,
    )
    rwa, overall = ratios.denominators(trades)[0], net.sum() / capital if capital > 0 else np.nan
    figures = {
        "worst_ratio": ((ratios.base + ratios.gains @ trades) / rwa).min(),
        "worst_ratio_after_cost": (ratios.numerators(trades) / rwa).min(),
        "fx_charge": FxCharge(Market(run))(trades),
        "long_position_share": np.maximum(overall, 0.0),
        "short_position_share": np.maximum(-overall, 0.0),
        "gross_position": np.abs(net).sum(),
    }
    # The rest need the crisis model, and then the bank's profit. `raroc`'s note says what lacks.
    with suppress(Skipped):
        measures = crisis_measures(run)
        figures["accounting_loss"] = measures.accounting_loss(trades)[0][0]
        figures["economic_capital"] = needed = measures.economic_capital(trades)[0][0]
        figures["profit_after_cost"] = profit = raroc_problem(run).numerators(trades)[0]
        figures["raroc"] = profit / needed if needed > LEAST_CAPITAL * ratios.scale else np.nan
    return figures
