"""The figures that a hedge promises, before and after it."""

import numpy as np
import pandas as pd

from ...models.arrays import Floats
from ...models.hedging.optimiser import Problem
from ...warehouse.declarations import FRACTION, LOCAL_MONEY
from .raroc import LEAST_CAPITAL, CrisisMeasures
from .stressed_ratios import Desk, FxCharge, net_positions, overall_after

_FRACTIONS = (
    "worst_ratio", "worst_ratio_after_cost", "long_position_share", "short_position_share", "raroc",
    "tier1_ratio_worst", "cet1_ratio_worst",
)  # fmt: skip
_AS_LIMITED = {  # higher is safer
    "worst_ratio_after_cost": ("capital_ratio_worst", -1),
    "tier1_ratio_worst": ("tier1_ratio_worst", -1),
    "cet1_ratio_worst": ("cet1_ratio_worst", -1),
}


def effects(
    before: dict[str, float],
    after: dict[str, float],
    problem: Problem,
    thresholds: dict[str, float],
) -> pd.DataFrame:
    """Return an objective's rows of `hedge_effect`, from its `promised_figures`."""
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


def breached_limits(thresholds: dict[str, float], effect: pd.DataFrame) -> list[str]:
    """Name the limits that its objective does not keep, and that a hedge takes or pushes past."""
    breached = []
    for row in effect[effect["threshold"].isna()].to_dict("records"):
        name, sign = _AS_LIMITED.get(row["figure"], (row["figure"], 1))
        if name in thresholds:
            tolerated = max(sign * thresholds[name], sign * row["before"])
            if sign * row["after"] > tolerated + 1e-9 * abs(tolerated):
                breached.append(name)
    return breached


def promised_figures(
    desk: Desk, measures: CrisisMeasures | None, raroc: Problem | None, trades: Floats
) -> dict[str, float]:
    ratios, capital = desk.ratios, desk.accounts.capital
    net = net_positions(desk.exposures, desk.forwards, trades)
    rwa, counted = (
        ratios.denominators(trades)[0],
        overall_after(desk.overall, desk.forwards, trades),
    )
    overall = counted[0] / capital if capital > 0 else np.nan
    figures = {
        "worst_ratio": ((ratios.base + ratios.gains @ trades) / rwa).min(),
        "worst_ratio_after_cost": (ratios.numerators(trades) / rwa).min(),
        **{
            f"{tier}_ratio_worst": ((amounts + ratios.gains @ trades) / rwa).min()
            for tier, amounts in desk.tiers.items()
        },
        "fx_charge": FxCharge(desk.accounts, desk.forwards)(trades),
        "long_position_share": np.maximum(overall, 0.0),
        "short_position_share": np.maximum(-overall, 0.0),
        "gross_position": np.abs(net).sum(),
    }
    # The rest need the crisis model, and then the bank's profit. `raroc`'s note says what lacks.
    if measures:
        figures["accounting_loss"] = measures.accounting_loss(trades)[0][0]
        figures["economic_capital"] = needed = measures.economic_capital(trades)[0][0]
        if raroc:
            figures["profit_after_cost"] = profit = raroc.numerators(trades)[0]
            figures["raroc"] = profit / needed if needed > LEAST_CAPITAL * ratios.scale else np.nan
    return figures
