"""The daily run as a Prefect flow: ingest, validate, analyse side by side, publish."""

import logging
from collections.abc import Callable
from concurrent.futures import Future
from datetime import date, datetime
from typing import Any

from prefect import flow
from prefect.artifacts import create_markdown_artifact
from prefect.task_runners import ThreadPoolTaskRunner
from prefect.utilities.annotations import allow_failure, quote

from ..reports.summary import summary
from ..settings.errors import DataRefused
from ..settings.workspace import Workspace
from ..tasks.engine.cache import ContentCache
from ..tasks.engine.checks import warn
from ..tasks.engine.execution import NODES_AT_ONCE, Outcome, Submit
from ..tasks.engine.graph import Graph
from ..tasks.engine.nodes import Node
from ..tasks.engine.workers import Workers
from ..tasks.plan import Plan, plan_run
from ..tasks.publication import publish_run, stage_run
from ..tasks.reporting import report_if_missing, report_run
from ..tasks.state.calendar import knowledge_time, today
from ..warehouse.catalogue import refresh_catalogue
from ..warehouse.manifests import Run
from ..warehouse.storage import staging_folder
from .cluster import batch_workers, uses_dask
from .deployed import prepare_process
from .intake import take_in
from .result import RunResult
from .steps import step

log = logging.getLogger("descalce")

_THREADS = ThreadPoolTaskRunner[Any](max_workers=NODES_AT_ONCE)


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
    with batch_workers(workspace, settings, workers) as cluster:
        pieces = cluster.map if uses_dask(settings, workers) else None
        warnings = take_in(workspace, settings, None if known_at else as_of, pieces)
        plan = plan_run(workspace, settings, as_of, known_at)
        if not force and (run := plan.identical_run()):
            for warning in warnings:
                log.warning(warning)
            refresh_catalogue(workspace)
        else:
            log.info(f"Running {as_of}…")
            run = _compute(plan, warnings, force, cluster)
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


def _compute(plan: Plan, warnings: list[str], force: bool, cluster: Workers) -> Run:
    with staging_folder(plan.workspace) as staging:
        execution = plan.execution(cluster)
        with execution.recording():
            for warning in warnings:
                warn("fetch", warning)
        try:
            staged = stage_run(plan, execution, staging, _as_tasks(plan.graph))
        except DataRefused as error:
            heading = f"The run of {plan.as_of} was refused. Nothing was published."
            raise DataRefused(f"{heading}\n  {error}") from None
        published = step("publish", publish_run)(quote(staged), force)
    if staged.failure:
        raise staged.failure
    ContentCache.of(plan.workspace, plan.settings).trim()
    return published


def _as_tasks(graph: Graph) -> Submit:
    """Make each node a Prefect task that names those it reads, so Prefect shows the true graph."""
    futures: dict[Node, Any] = {}

    def submit(node: Node, work: Callable[[], Outcome]) -> Future[Any]:
        def reported() -> None:
            outcome = work()
            if outcome.error and outcome.status == "failed":
                raise outcome.error
            if node.is_analysis:
                log.getChild("steps").info(f"  {node.name}: {outcome.status}")

        parents = [allow_failure(futures[parent]) for parent in graph.parents(node)]
        futures[node] = step(node.name, reported).submit(wait_for=parents)
        return futures[node].wrapped_future

    return submit
