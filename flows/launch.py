"""Starting the daily run from a command, without waking Prefect for a date that is up to date."""

from datetime import date, datetime

from ..settings.workspace import Workspace
from ..tasks.fetching import has_missing_days
from ..tasks.intake.inbox import waiting_files, warn_of_strays
from ..tasks.plan import plan_run
from ..warehouse.catalogue import refresh_catalogue
from .result import RunResult
from .server import prefect_server


def run_date(
    workspace: Workspace, as_of: date, known_at: datetime | None = None, force: bool = False
) -> RunResult:
    settings = workspace.settings()
    plan = plan_run(workspace, settings, as_of, known_at)
    may_change = waiting_files(workspace) or (
        known_at is None and has_missing_days(workspace, settings, as_of)
    )
    if not force and not may_change and (twin := plan.stored_twin()):
        warn_of_strays(workspace)
        # A process may have died between storing a run and listing it.
        refresh_catalogue(workspace)
        return RunResult(twin, was_up_to_date=True)
    with prefect_server():
        from .daily import daily_run

        return daily_run(str(workspace.root), as_of, known_at, force)
