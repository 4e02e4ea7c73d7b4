"""A workspace's Prefect deployments, and the process that runs them."""

import asyncio
import fcntl
import logging
import os
import re
import signal
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime, timedelta
from typing import Any

import duckdb
from prefect.client.orchestration import get_client
from prefect.deployments.runner import RunnerDeployment
from prefect.runner import Runner
from prefect.schedules import Cron
from prefect.settings import PREFECT_API_URL
from prefect.states import Scheduled
from prefect.types.entrypoint import EntrypointType

from ..settings.errors import SettingsError, WarehouseError
from ..settings.sections import Settings
from ..settings.workspace import Workspace
from ..tasks.operations.backfill import described
from ..tasks.operations.dates import scheduled_date
from ..tasks.operations.freshness import dates_to_catch_up
from ..warehouse.catalogue import refresh_catalogue
from ..warehouse.hashing import value_hash
from .alerts import check_channels
from .backfill import backfill
from .daily import daily_run
from .deployed import SERVICE_VARIABLE
from .outbox import alert
from .scheduled import scheduled_run
from .server import PASSWORD_FILE, api_fault, lasting_server
from .service_folder import last_good_settings, service_folder

_POLL_SECONDS = 3

log = logging.getLogger("descalce")


def deployments(workspace: Workspace, settings: Settings) -> list[RunnerDeployment]:
    """Return the scheduled run, then the single run and the backfill that people start."""
    try:
        schedule = Cron(settings.schedule.cron, timezone=settings.bank.timezone)
    except ValueError:
        raise SettingsError(
            f'schedule.cron: "{settings.schedule.cron}" is not a schedule such as "0 19 * * *"'
        ) from None
    # Two workspaces on one server may have folders of one name.
    stem = re.sub(r"\W+", "-", workspace.root.name)
    shared: dict[str, Any] = {
        "name": f"{stem}-{value_hash(str(workspace.root))[:6]}",
        "parameters": {"folder": str(workspace.root)},
        "tags": ["descalce"],
        # A `serve` that was stopped left its deployments paused.
        "paused": False,
        "entrypoint_type": EntrypointType.MODULE_PATH,
    }
    return [
        RunnerDeployment.from_flow(scheduled_run, schedule=schedule, **shared),
        RunnerDeployment.from_flow(daily_run, **shared),
        RunnerDeployment.from_flow(backfill, **shared),
    ]


def deploy_to_pool(workspace: Workspace, pool: str) -> list[str]:
    """Leave the deployments with an existing server, for a work pool's workers to run."""
    from prefect.exceptions import ObjectNotFound

    wanted = deployments(workspace, last_good_settings(workspace))
    if not PREFECT_API_URL.value():
        raise SettingsError("--pool needs a Prefect server that lasts: set PREFECT_API_URL.")
    _require_server()
    with get_client(sync_client=True) as client:
        try:
            client.read_work_pool(pool)
        except ObjectNotFound:
            raise SettingsError(
                f'There is no work pool "{pool}": `prefect work-pool create` makes one.'
            ) from None
    for deployment in wanted:
        deployment.apply(work_pool_name=pool)
    return [deployment.full_name for deployment in wanted]


def serve_workspace(workspace: Workspace) -> None:
    """Run the schedule until SIGTERM or SIGINT."""
    settings = workspace.settings()
    wanted = deployments(workspace, last_good_settings(workspace))
    # So that a stop during start-up unwinds too.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with ExitStack() as stack:
        stack.enter_context(_only_service(workspace))
        if PREFECT_API_URL.value():
            _require_server()
        else:
            log.info("Starting a Prefect server…")
            home = service_folder(workspace) / "prefect"
            stack.enter_context(lasting_server(home, settings.schedule.port))
            log.info(f"Its password is in {home / PASSWORD_FILE}")
            # For the runs' processes, in which a password meant for another server would prevail.
            os.environ.pop("PREFECT_API_AUTH_STRING", None)
            os.environ[SERVICE_VARIABLE] = str(os.getpid())
        check_channels(settings)
        # A backfill that is cut short leaves its last dates stored, and not yet listed.
        _list_what_is_stored(workspace)
        stack.callback(_list_what_is_stored, workspace)
        # Each run has a process of its own, which logs to the server and to this one's output.
        os.environ["PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL"] = "INFO"
        os.environ["PREFECT_LOGGING_EXTRA_LOGGERS"] = "descalce"
        try:
            asyncio.run(_serve(workspace, settings, wanted))
        except Exception as error:
            # As when the server has gone for some minutes. No run is left to tell of it.
            body = f"{described(error)}\nNothing runs until `descalce serve` is started again."
            alert(workspace, settings, "The schedule has stopped", body)
            raise OSError(f"Stopped serving on {PREFECT_API_URL.value()}.") from error


async def _serve(workspace: Workspace, settings: Settings, wanted: list[RunnerDeployment]) -> None:
    schedule = settings.schedule
    runner = Runner(query_seconds=_POLL_SECONDS, prefetch_seconds=0, limit=schedule.runs_at_once)
    ids = [await runner.aadd_deployment(deployment) for deployment in wanted]
    if missed := await _last_missed_start(workspace, settings):
        log.info(f"Catching up, from the run that was due at {missed:%Y-%m-%d %H:%M %Z}.")
        async with get_client() as client:
            late = Scheduled(scheduled_time=missed)
            await client.create_flow_run_from_deployment(ids[0], state=late)
    log.info(
        f'Serving {wanted[0].full_name} on "{schedule.cron}", {settings.bank.timezone} time. '
        f"Prefect is at {PREFECT_API_URL.value().removesuffix('/api')}"
    )
    signal.signal(signal.SIGINT, runner.handle_sigterm)
    await runner.start()


async def _last_missed_start(workspace: Workspace, settings: Settings) -> datetime | None:
    """Return the schedule's last start, if a date up to that one has no run."""
    from prefect.server.schemas.schedules import CronSchedule

    schedule = CronSchedule(cron=settings.schedule.cron, timezone=settings.bank.timezone)
    now: Any = datetime.now(UTC)
    # Ever further back, since a schedule may fire each minute or each month.
    for minutes in (2, 60, 1440, 10 * 1440, 400 * 1440):
        if starts := await schedule.get_dates(start=now - timedelta(minutes=minutes), end=now):
            due, _ = scheduled_date(settings, starts[-1])
            return starts[-1] if dates_to_catch_up(workspace, settings, due) else None
    return None


def _list_what_is_stored(workspace: Workspace) -> None:
    try:
        refresh_catalogue(workspace)
    except (OSError, WarehouseError, duckdb.Error) as error:
        # The next run meets the same fault, and sends the alert.
        log.warning(f"The catalogue is not up to date: {error}")


def _require_server() -> None:
    if fault := api_fault():
        raise OSError(fault)


@contextmanager
def _only_service(workspace: Workspace) -> Iterator[None]:
    service_folder(workspace).mkdir(exist_ok=True)
    with (service_folder(workspace) / "lock").open("a") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise SettingsError(f"Another `descalce serve` is running {workspace.root}.") from None
        yield
