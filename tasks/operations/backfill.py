"""One date of a backfill, and the listing of its dates in batches."""

import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from datetime import date
from functools import partial
from graphlib import TopologicalSorter
from typing import Literal

from ...settings.errors import DataRefused, SettingsError, WarehouseError
from ...settings.workspace import Workspace
from ...warehouse.catalogue import refresh_catalogue
from ...warehouse.storage import staging_folder
from ..analysis import Analysis, analyses
from ..plan import plan_run
from ..publication import AnalysisFailed, StagedStep, gathered_steps, stage_analysis, store_run
from ..validation import validate_inputs
from .cache import ContentCache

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


def store_date(folder: str, as_of: date, threads: int = 1) -> DateOutcome:
    """Compute and store a date in this process, unless it is up to date. It is safe to repeat."""
    workspace = Workspace.open(folder)
    plan = plan_run(workspace, workspace.settings(), as_of)
    if twin := plan.stored_twin():
        return DateOutcome(as_of, "published", twin.run_id)
    run = plan.context()
    inputs = validate_inputs(run)
    with staging_folder(workspace) as staging:
        staged = _side_by_side(partial(stage_analysis, plan, run, folder=staging), threads)
        steps, failure = gathered_steps(staged)
        stored = store_run(plan, run, inputs, steps, staging)
    if failure:
        raise failure
    return DateOutcome(as_of, "published", stored.run_id)


def _side_by_side(stage: Callable[[Analysis], StagedStep], threads: int) -> list[Future]:
    """Start each analysis once those that it waits for have ended, and return when all have."""
    order = TopologicalSorter({analysis: analysis.waits_for() for analysis in analyses()})
    order.prepare()
    futures: dict[Analysis, Future] = {}
    running: dict[Future, Analysis] = {}
    with ThreadPoolExecutor(threads) as pool:
        while order.is_active():
            for analysis in order.get_ready():
                futures[analysis] = pool.submit(stage, analysis)
                running[futures[analysis]] = analysis
            for ended in wait(running, return_when=FIRST_COMPLETED).done:
                order.done(running.pop(ended))
    return [futures[analysis] for analysis in analyses()]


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
    if cache := ContentCache.of(workspace, workspace.settings()):
        cache.trim()
