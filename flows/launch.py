"""Starting flows from a command, without waking Prefect for dates that are up to date."""

from datetime import date, datetime
from importlib import import_module

from ..settings.sections import Settings
from ..settings.workspace import Workspace
from ..tasks.fetching import has_missing_days
from ..tasks.intake.inbox import waiting_files, warn_of_strays
from ..tasks.operations.freshness import Dates, wanted_dates
from ..tasks.plan import plan_run
from ..tasks.reporting import report_if_missing
from ..warehouse.catalogue import refresh_catalogue
from .result import BackfillResult, RunResult
from .server import prefect_server


def run_date(
    workspace: Workspace,
    as_of: date,
    known_at: datetime | None = None,
    force: bool = False,
    workers: int | None = None,
) -> RunResult:
    settings = workspace.settings()
    plan = plan_run(workspace, settings, as_of, known_at)
    may_change = inputs_may_change(workspace, settings, None if known_at else as_of)
    if not force and not may_change and (current := plan.identical_run()):
        warn_of_strays(workspace)
        # A process may have died between storing a run and listing it.
        refresh_catalogue(workspace)
        report_if_missing(workspace, current)
        return RunResult(current, was_up_to_date=True)
    with prefect_server(meanwhile=_import_libraries):
        from .daily import daily_run

        return daily_run(str(workspace.root), as_of, known_at, force, workers)


def backfill_dates(
    workspace: Workspace, first: date, last: date, dates: Dates, workers: int | None
) -> BackfillResult:
    settings = workspace.settings()
    if not inputs_may_change(workspace, settings, last):
        wanted = wanted_dates(workspace, settings, first, last, dates)
        if not any(each.is_due for each in wanted):
            warn_of_strays(workspace)
            refresh_catalogue(workspace)
            result = BackfillResult.of(wanted, [])
            result.raise_unless_whole()
            return result
    with prefect_server(meanwhile=_import_libraries):
        from .backfill import backfill

        return backfill(str(workspace.root), first, last, dates, workers)


def inputs_may_change(workspace: Workspace, settings: Settings, fetch_until: date | None) -> bool:
    """Say whether a flow would find a file in the inbox, or ask a service for fixings."""
    if waiting_files(workspace):
        return True
    return fetch_until is not None and has_missing_days(workspace, settings, fetch_until)


def _import_libraries() -> None:
    """Import what every flow needs, which takes about as long as a server takes to start."""
    for module in (".daily", "..expectations.validation", "..expectations.results"):
        import_module(module, __package__)
