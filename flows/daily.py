"""The daily run as a Prefect flow: ingest, validate, analyse side by side, publish."""

import logging
from datetime import date, datetime
from pathlib import Path
from typing import Any

from prefect import flow, task
from prefect.cache_policies import NO_CACHE
from prefect.futures import PrefectFuture, wait
from prefect.utilities.annotations import allow_failure, quote

from ..settings.errors import DataRefused
from ..settings.workspace import Workspace
from ..tasks.analysis import Analysis, analyses
from ..tasks.context import RunContext
from ..tasks.fetching import fetch_configured
from ..tasks.inputs.calendar import today
from ..tasks.intake.inbox import ingest_inbox
from ..tasks.plan import Plan, plan_run
from ..tasks.publication import AnalysisFailed, StagedStep, publish_run, stage_analysis
from ..tasks.validation import refusal_of_run, validate_inputs
from ..warehouse.catalogue import refresh_catalogue
from ..warehouse.storage import staging_folder
from .result import RunResult

log = logging.getLogger("descalce")


@flow(name="daily-run", flow_run_name="{as_of}", persist_result=False)
def daily_run(
    folder: str, as_of: date | None = None, known_at: datetime | None = None, force: bool = False
) -> RunResult:
    workspace = Workspace.open(folder)
    settings = workspace.settings()
    as_of = as_of or today(settings)
    _step("ingest", ingest_inbox)(quote(workspace), quote(settings))
    warnings = []
    if settings.fetch.sources and known_at is None:
        warnings = _step("fetch", fetch_configured)(quote(workspace), quote(settings), as_of)

    plan = plan_run(workspace, settings, as_of, known_at)
    if not force and (twin := plan.stored_twin()):
        for warning in warnings:
            log.warning(warning)
        refresh_catalogue(workspace)
        return RunResult(twin, was_up_to_date=True)
    run = plan.context()
    for warning in warnings:
        run.warn("fetch", warning)

    log.info(f"Running {as_of}…")
    with staging_folder(workspace) as staging:
        try:
            inputs = _step("validate", validate_inputs)(run)
            steps, failure = _analyse(plan, run, staging)
        except DataRefused as error:
            raise refusal_of_run(run, error) from None
        published = _step("publish", publish_run)(
            quote(plan), run, quote(inputs), quote(steps), staging, force
        )
    if failure:
        raise failure
    return RunResult(published, was_up_to_date=published.run_id != plan.run_id)


def _analyse(
    plan: Plan, run: RunContext, staging: Path
) -> tuple[list[StagedStep], AnalysisFailed | None]:
    futures: dict[Analysis, PrefectFuture[StagedStep]] = {}
    for analysis in analyses():
        earlier = [allow_failure(futures[other]) for other in analysis.waits_for()]
        futures[analysis] = _step(analysis.name, stage_analysis).submit(
            quote(plan), run, quote(analysis), staging, wait_for=earlier
        )
    wait(list(futures.values()))
    steps, failures = [], []
    for future in futures.values():
        try:
            steps.append(future.result())
        except AnalysisFailed as failure:
            steps.append(StagedStep(failure.step))
            failures.append(failure)
    return steps, next(iter(failures), None)


def _step(name: str, function: Any) -> Any:
    """Tasks write files and return small records, so Prefect has nothing to cache or keep."""
    return task(
        function, name=name, task_run_name=name, cache_policy=NO_CACHE, persist_result=False
    )
