"""The capital ratio after each scenario: the bank's own position and its borrowers' losses."""

import pandas as pd

from ...settings.messages import Message
from ...settings.sections.stress import BASE_SCENARIO, REPORTED_SCENARIO
from ...warehouse.datasets import BALANCE
from ...warehouse.declarations import FRACTION
from ...warehouse.tables.capital_stress import CAPITAL_STRESS
from ..engine.checks import warn
from ..engine.inputs import LoansInput
from ..engine.nodes import Figure, Results, analysis
from ..state.bank import Bank, MismatchLosses
from ..state.scenarios import Scenarios

_REPORTED, _BASE, _WORST = (
    Figure(f"capital_ratio_{name}", meaning, FRACTION, higher_is_safer=True)
    for name, meaning in (
        ("reported", "The capital ratio as the bank sees it"),
        ("base", "The capital ratio after the unprovisioned mismatch"),
        ("worst", "The lowest capital ratio in any scenario"),
    )
)
_TIER1, _CET1 = (
    Figure(f"{tier}_ratio_worst", f"The lowest ratio of {name} in any scenario", FRACTION, True)
    for tier, name in (("tier1", "tier 1"), ("cet1", "common equity tier 1"))
)


@analysis(
    version=2, writes=(CAPITAL_STRESS, _REPORTED, _BASE, _WORST, _TIER1, _CET1), needs=[BALANCE]
)
def capital_stress(
    bank: Bank, scenarios: Scenarios, losses: MismatchLosses | None, loans: LoansInput
) -> Results:
    rows = [bank.capital_row(REPORTED_SCENARIO)]
    if losses is None:
        warn("capital_stress", Message("reported_ratio_only"))
    else:
        rows += [bank.shocked(scenarios[name]).capital_row(name, losses[name]) for name in losses]
    if not loans.exists:
        warn("capital_stress", Message("stress_without_loans"))
    table = pd.DataFrame(rows)
    ratios = table.set_index("scenario")[["ratio", "tier1_ratio", "cet1_ratio"]].astype(float)
    worst = ratios.drop(REPORTED_SCENARIO).min()
    return {
        CAPITAL_STRESS: table,
        _REPORTED: ratios["ratio"][REPORTED_SCENARIO],
        _BASE: ratios["ratio"].get(BASE_SCENARIO),
        _WORST: worst["ratio"],
        _TIER1: worst["tier1_ratio"],
        _CET1: worst["cet1_ratio"],
    }
