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


@analysis(version=1, writes=(CAPITAL_STRESS, _REPORTED, _BASE, _WORST), needs=[BALANCE])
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
    ratios = pd.Series({row["scenario"]: row["ratio"] for row in rows}, dtype=float)
    return {
        CAPITAL_STRESS: pd.DataFrame(rows),
        _REPORTED: ratios[REPORTED_SCENARIO],
        _BASE: ratios.get(BASE_SCENARIO),
        _WORST: ratios.drop(REPORTED_SCENARIO).min(),
    }
