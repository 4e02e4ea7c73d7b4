"""What an operator asks each morning: did it run, on what, and is anything owed."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from ...reports.stored_run import StoredRun
from ...settings.workspace import Workspace
from ...warehouse.datasets import DATASETS
from ...warehouse.known_inputs import KnownInputs
from ...warehouse.listing import refuse_if_any_lost, unlisted_folders
from ...warehouse.manifests import Run
from ...warehouse.runs import filed_runs, latest_versions, runs_of
from ...warehouse.tables.capital import LIMITS
from ..intake.inbox import waiting_files
from ..state.calendar import business_days, today
from .freshness import Freshness, freshness


@dataclass(frozen=True)
class Status:
    today: date
    recent: list[Run]
    """The last to end, newest first."""
    latest: Run | None
    """The current version of the last date."""
    current: set[str]
    filed: set[str]
    inputs: dict[str, date]
    """Each dataset's latest date."""
    waiting: list[str]
    """Files in the inbox."""
    limits: list[dict[str, Any]]
    stale: list[Freshness]
    missing: list[date]
    """Business days with no run, between the first date that has one and the last."""
    days_behind: int | None
    """Business days after the last date that has a run, today included."""
    unlisted: list[str]
    """Loads, runs and marks that are stored, and not yet in the catalogue."""


def status_of(workspace: Workspace, recent: int) -> Status:
    settings, runs = workspace.settings(), runs_of(workspace)
    refuse_if_any_lost(workspace)
    current, known = latest_versions(runs), KnownInputs.stored(workspace)
    latest = current[max(current)] if current else None
    expected = business_days(settings, min(current), max(current)) if current else []
    now = today(settings)
    behind = len(business_days(settings, latest.as_of + timedelta(1), now)) if latest else None
    return Status(
        today=now,
        recent=sorted(runs, key=lambda run: run.finished_at, reverse=True)[:recent],
        latest=latest,
        current={run.run_id for run in current.values()},
        filed=set(filed_runs(workspace).values()),
        inputs={
            name: max(load.last_date for load in loads)
            for name, dataset in DATASETS.items()
            if (loads := known.loads_of(dataset))
        },
        waiting=[str(path.relative_to(workspace.root)) for path in waiting_files(workspace)],
        limits=limits_of(workspace, latest) if latest else [],
        stale=stale_dates(workspace),
        missing=[day for day in expected if day not in current],
        days_behind=behind,
        unlisted=unlisted_folders(workspace),
    )


def stale_dates(workspace: Workspace) -> list[Freshness]:
    published = latest_versions(runs_of(workspace))
    return [each for each in freshness(workspace, workspace.settings(), published) if each.is_due]


def limits_of(workspace: Workspace, run: Run) -> list[dict[str, Any]]:
    """A column that was declared after the run was stored is null."""
    rows = StoredRun(workspace, run).rows(LIMITS)
    return [{name: row[name] for name in LIMITS.names} for row in rows]
