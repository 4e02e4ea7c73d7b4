"""Backfills as Prefect flows: a task for each date that is missing or stale."""

import logging
from collections.abc import Iterator
from datetime import date
from typing import Any

from prefect import flow
from prefect.artifacts import create_table_artifact
from prefect.client.schemas.objects import State
from prefect.settings import PREFECT_API_URL

from ..settings.workspace import Workspace
from ..tasks.operations.backfill import DateOutcome, listed_in_batches, store_date
from ..tasks.operations.freshness import Dates, wanted_dates
from ..tasks.state.calendar import last_to_backfill
from ..warehouse.catalogue import refresh_catalogue
from .cluster import as_finished, dask_client, uses_dask, workers_for
from .deployed import prepare_process
from .intake import take_in
from .progress import shown_progress
from .result import BackfillResult
from .steps import step

log = logging.getLogger("descalce")

_run_date = step("run-date", store_date, run_name="{as_of}")


@flow(name="backfill", flow_run_name="{first} to {last}", persist_result=False)
def backfill(
    folder: str, first: date, last: date, dates: Dates = "business_days", workers: int | None = None
) -> BackfillResult:
    """Load the inbox, then run every date that is missing or stale. It writes no reports."""
    prepare_process()
    workspace = Workspace.open(folder)
    settings = workspace.settings()
    last = last_to_backfill(settings, first, last)
    for warning in take_in(workspace, settings, fetch_until=last):
        log.warning(warning)
    wanted = wanted_dates(workspace, settings, first, last, dates)
    due = [each.as_of for each in wanted if each.is_due]
    result = BackfillResult.of(wanted, run_dates(workspace, due, workers))
    if result.outcomes:
        rows = [vars(outcome) | {"as_of": str(outcome.as_of)} for outcome in result.outcomes]
        create_table_artifact(rows, "descalce-backfill", str(result))
    result.raise_unless_whole()
    return result


def run_dates(workspace: Workspace, days: list[date], workers: int | None) -> list[DateOutcome]:
    """Run dates as tasks, on Dask if asked. One that goes wrong does not stop the rest."""
    settings, folder = workspace.settings(), str(workspace.root)
    if workers is None and settings.dask.address is None:
        workers = workers_for(workspace, len(days))
    if len(days) < 2 or not uses_dask(settings, workers):
        states = (_run_date(folder, day, return_state=True) for day in days)
        return _gathered(workspace, map(_outcome, days, states), len(days))

    from prefect_dask.task_runners import DaskTaskRunner

    count = workers and min(workers, len(days))
    try:
        with dask_client(workspace, settings, count, PREFECT_API_URL.value()) as client:
            runner: Any = DaskTaskRunner(address=client.scheduler.address)  # type: ignore
            return _on_dask.with_options(task_runner=runner)(folder, days)
    except KeyboardInterrupt:
        # Workers finish the dates in hand while they are being stopped.
        refresh_catalogue(workspace)
        raise


@flow(name="dates-on-dask", persist_result=False)
def _on_dask(folder: str, days: list[date]) -> list[DateOutcome]:
    workspace = Workspace.open(folder)
    # Dask's own futures, since only they tell of a date that has killed its workers.
    submitted = [_run_date.submit(folder, day) for day in days]
    futures = {future.wrapped_future: day for future, day in zip(submitted, days, strict=True)}
    client, patience = next(iter(futures)).client, workspace.settings().dask.timeout_seconds

    def outcomes() -> Iterator[DateOutcome]:
        for future in as_finished(client, futures, patience):
            try:
                yield _outcome(futures[future], future.result())
            except Exception as error:
                yield DateOutcome.of_error(futures[future], error)

    return _gathered(workspace, outcomes(), len(days))


def _outcome(day: date, state: State) -> DateOutcome:
    result: Any = state.result(raise_on_failure=False)
    return result if isinstance(result, DateOutcome) else DateOutcome.of_error(day, result)


def _gathered(
    workspace: Workspace, outcomes: Iterator[DateOutcome], count: int
) -> list[DateOutcome]:
    shown = shown_progress(listed_in_batches(workspace, outcomes), count)
    return sorted(shown, key=lambda outcome: outcome.as_of)
