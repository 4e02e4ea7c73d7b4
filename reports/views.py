"""Each scenario's capital ratio in the three views, which are shown together and never added."""

from collections.abc import Iterator

from ..settings.sections.stress import BASE_SCENARIO, REPORTED_SCENARIO
from ..warehouse.datasets import LOANS
from ..warehouse.tables.capital_stress import CAPITAL_DOWNGRADE, CAPITAL_STRESS, SCENARIOS
from ..warehouse.tables.expected import CAPITAL_PLAN
from .stored_run import StoredRun

_STORED = {
    "expected": (CAPITAL_PLAN, "lowest_ratio"),
    "option": (CAPITAL_STRESS, "ratio"),
    "supervisor": (CAPITAL_DOWNGRADE, "ratio"),
}
RATE_SHIFT_MARK = "†"


def view_ratios(run: StoredRun) -> dict[str, dict[str, float]]:
    """Return the views that the run has, the leading one first, and their ratios by scenario."""
    views = {
        view: {
            row["scenario"]: row[column]
            for row in run.rows(table)
            if row["scenario"] != REPORTED_SCENARIO and row[column] is not None
        }
        for view, (table, column) in _STORED.items()
    }
    return {view: ratios for view, ratios in views.items() if ratios}


def worst_scenarios(run: StoredRun, most: int) -> list[str]:
    """Return `base`, and as many of the leading view's worst as fit, the mildest first."""
    leading = next(iter(view_ratios(run).values()), {})
    shocks = sorted((name for name in leading if name != BASE_SCENARIO), key=leading.__getitem__)
    return [*({BASE_SCENARIO} & leading.keys()), *reversed(shocks[: max(most - 1, 1)])]


def cells(run: StoredRun, scenario: str) -> Iterator[tuple[float | None, str]]:
    """Yield a scenario's ratio in each view, with its mark."""
    for view, ratios in view_ratios(run).items():
        yield ratios.get(scenario), rate_shift_mark(run, scenario) if view == "option" else ""


def rate_shift_mark(run: StoredRun, scenario: str) -> str:
    """Mark an option view that interest rates move, and not only borrowers' means."""
    shifts = (row["rate_shift"] for row in run.rows(SCENARIOS, scenario=scenario))
    return RATE_SHIFT_MARK if run.has(LOANS.name) and any(shifts) else ""
