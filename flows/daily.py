"""The daily run as a Prefect flow: ingest, validate, analyse side by side, publish."""

import logging
from datetime import date, datetime
from pathlib import Path
from typing import Any

from prefect import flow
from prefect.artifacts import create_markdown_artifact
from prefect.futures import PrefectFuture, wait
from prefect.task_runners import ThreadPoolTaskRunner
from prefect.utilities.annotations import allow_failure, quote

from ..reports.summary import summary
from ..settings.errors import DataRefused
from ..settings.workspace import Workspace
from ..tasks.analysis import Analysis, analyses
from ..tasks.context import RunContext
from ..tasks.inputs.calendar import knowledge_time, today
from ..tasks.plan import Plan, plan_run
from ..tasks.publication import (
    ANALYSES_AT_ONCE,
    AnalysisFailed,
    StagedStep,
    gathered_steps,
    publish_run,
    stage_analysis,
)
from ..tasks.reporting import report_if_missing, report_run
from ..tasks.validation import refusal_of_run, validate_inputs
from ..warehouse.catalogue import refresh_catalogue
from ..warehouse.manifests import Run
from ..warehouse.storage import staging_folder
from .cluster import cluster_for_partitions
from .deployed import prepare_process
from .intake import take_in
from .result import RunResult
from .steps import step

log = logging.getLogger("descalce")

_THREADS = ThreadPoolTaskRunner[Any](max_workers=ANALYSES_AT_ONCE)


@flow(name="daily-run", flow_run_name="{as_of}", persist_result=False, task_runner=_THREADS)
def daily_run(
    folder: str,
    as_of: date | None = None,
    known_at: datetime | None = None,
    force: bool = False,
    workers: int | None = None,
) -> RunResult:
    """Load the inbox, then compute and publish one date."""
    prepare_process()
    workspace = Workspace.open(folder)
    settings = workspace.settings()
    as_of = as_of or today(settings)
    known_at = known_at and knowledge_time(known_at, settings.bank.timezone)
    warnings = take_in(workspace, settings, fetch_until=None if known_at else as_of)

    plan = plan_run(workspace, settings, as_of, known_at)
    if not force and (run := plan.stored_twin()):
        for warning in warnings:
            log.warning(warning)
        refresh_catalogue(workspace)
    else:
        log.info(f"Running {as_of}…")
        run = _compute(plan, warnings, force, workers)
    result = RunResult(run, was_up_to_date=run.run_id != plan.run_id)
    _present(workspace, result)
    return result


def _present(workspace: Workspace, result: RunResult) -> None:
    """Make what people read. The run is published by now, and backfills do not come here."""
    report = report_if_missing if result.was_up_to_date else report_run
    step("report", report)(quote(workspace), quote(result.run))
    text = summary(workspace, result.run, result.was_up_to_date)
    description = f"The run of {result.run.as_of}"
    create_markdown_artifact(f"````\n{text}\n````", "descalce-summary", description)


def _compute(plan: Plan, warnings: list[str], force: bool, workers: int | None) -> Run:
    with (
        cluster_for_partitions(plan.workspace, plan.settings, workers) as cluster,
        staging_folder(plan.workspace) as staging,
    ):
        run = plan.context(cluster)
        for warning in warnings:
            run.warn("fetch", warning)
        try:
            inputs = step("validate", validate_inputs)(run)
            steps, failure = _analyse(plan, run, staging)
        except DataRefused as error:
            raise refusal_of_run(run, error) from None
        published = step("publish", publish_run)(
            quote(plan), run, quote(inputs), quote(steps), staging, force
        )
    if failure:
        raise failure
    if run.cache:
        run.cache.trim()
    return published


def _analyse(
    plan: Plan, run: RunContext, staging: Path
) -> tuple[list[StagedStep], AnalysisFailed | None]:
    futures: dict[Analysis, PrefectFuture[StagedStep]] = {}
    for analysis in analyses():
        earlier = [allow_failure(futures[other]) for other in analysis.waits_for()]
        futures[analysis] = step(analysis.name, _staged).submit(
            quote(plan), run, quote(analysis), staging, wait_for=earlier
        )
    wait(list(futures.values()))
    return gathered_steps(futures.values())


def _staged(plan: Plan, run: RunContext, analysis: Analysis, staging: Path) -> StagedStep:
    staged = stage_analysis(plan, run, analysis, staging)
    log.info(f"  {analysis.name}: {staged.step.status}")
    return staged
