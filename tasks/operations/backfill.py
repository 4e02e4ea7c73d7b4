"""One date of a backfill, and the listing of its dates in batches."""

import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import Literal

from ...settings.errors import DataRefused, SettingsError, WarehouseError
from ...settings.workspace import Workspace
from ...warehouse.catalogue import refresh_catalogue
from ...warehouse.storage import staging_folder
from ..engine.cache import ContentCache
from ..engine.workers import local_workers
from ..plan import plan_run
from ..publication import AnalysisFailed, stage_run, store_run

_BATCH_SECONDS = 60


@dataclass(frozen=True)
class DateOutcome:
    as_of: date
    status: Literal["published", "refused", "failed"]
    detail: str
    """The run's id, or what went wrong."""

    @classmethod
    def of_error(cls, as_of: date, error: BaseException) -> "DateOutcome":
        status = "refused" if isinstance(error, DataRefused) else "failed"
        return cls(as_of, status, described(error))


def described(error: BaseException) -> str:
    ours = DataRefused | SettingsError | WarehouseError | AnalysisFailed
    return str(error) if isinstance(error, ours) else f"{type(error).__name__}: {error}"


def store_date(folder: str, as_of: date) -> DateOutcome:
    """Compute and store a date in this process, unless it is up to date. It is safe to repeat."""
    workspace = Workspace.open(folder)
    plan = plan_run(workspace, workspace.settings(), as_of)
    if (stored := plan.identical_run()) is None:
        with (
            local_workers(workspace, plan.settings) as workers,
            staging_folder(workspace) as staging,
        ):
            stored = store_run(staged := stage_run(plan, plan.execution(workers), staging))
        if staged.failure:
            raise staged.failure
    return DateOutcome(as_of, "published", stored.run_id)


def listed_in_batches(
    workspace: Workspace, outcomes: Iterable[DateOutcome]
) -> Iterator[DateOutcome]:
    """Pass outcomes on, and refresh the catalogue now and then, since each refresh copies it."""
    refreshed = time.monotonic()
    try:
        for outcome in outcomes:
            yield outcome
            if time.monotonic() - refreshed > _BATCH_SECONDS:
                refresh_catalogue(workspace)
                refreshed = time.monotonic()
    finally:
        refresh_catalogue(workspace)
    ContentCache.of(workspace, workspace.settings()).trim()
