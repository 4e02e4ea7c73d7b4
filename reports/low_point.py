"""The lowest that the capital ratio falls in any scenario, and what takes it there."""

from typing import NamedTuple

from ..settings.sections.stress import REPORTED_SCENARIO
from ..warehouse.tables.capital_stress import CAPITAL_STRESS
from ..warehouse.tables.expected import CAPITAL_PATH, CAPITAL_PLAN
from .stored_run import StoredRun


class LowPoint(NamedTuple):
    scenario: str
    ratio: float
    month: int | None
    """None in the option view, where everything happens at once."""
    credit_loss: float
    fx_gain: float
    rwa: float


def low_point(run: StoredRun) -> LowPoint | None:
    """Return the expected view's. A run of release 1, or one with no book, has no such view."""
    return _on_a_path(run) or _at_once(run)


def _on_a_path(run: StoredRun) -> LowPoint | None:
    plans = (row for row in run.rows(CAPITAL_PLAN) if row["lowest_ratio"] is not None)
    if (plan := min(plans, key=lambda row: row["lowest_ratio"], default=None)) is None:
        return None
    name, month = plan["scenario"], plan["lowest_month"]
    path = {row["month"]: row for row in run.rows(CAPITAL_PATH, scenario=name)}
    loss, gain = (sum(path[at][it] for at in range(month + 1)) for it in ("credit_loss", "fx_gain"))
    return LowPoint(name, plan["lowest_ratio"], month, loss, gain, path[month]["rwa"])


def _at_once(run: StoredRun) -> LowPoint | None:
    rows = (row for row in run.rows(CAPITAL_STRESS) if row["scenario"] != REPORTED_SCENARIO)
    rated = (row for row in rows if row["ratio"] is not None)
    if (row := min(rated, key=lambda row: row["ratio"], default=None)) is None:
        return None
    loss = row["mismatch_loss"] + (row["defaulted_loss"] or 0)
    return LowPoint(row["scenario"], row["ratio"], None, loss, row["fx_gain"], row["rwa"])
