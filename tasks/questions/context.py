"""The stored run that a question is about."""

from ...settings.sections.stress import REPORTED_SCENARIO
from ...settings.workspace import Workspace
from ...warehouse.manifests import Run
from ...warehouse.runs import read_result
from ...warehouse.tables.capital_stress import CAPITAL_STRESS
from ..capital.balance_sheet import recall_capital
from ..context import RunContext
from ..plan import context_of


def question_context(workspace: Workspace, stored: Run) -> RunContext:
    run, ratios = context_of(workspace, stored), read_result(workspace, stored, CAPITAL_STRESS.name)
    for row in ratios.to_pylist() if ratios else ():
        if row["scenario"] == REPORTED_SCENARIO:
            recall_capital(run, row["capital"], stored.checks)
    return run
