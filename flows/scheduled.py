"""The flow that a schedule starts: wait for the day's inputs, run, catch up, and tell people."""

import logging
import time
from collections.abc import Callable
from datetime import UTC, date, datetime, timedelta
from typing import Any, TypeVar

from prefect import flow
from prefect.client.schemas.objects import FlowRun
from prefect.runtime import flow_run

from ..reports.stored_run import StoredRun
from ..reports.summary import limits
from ..settings.errors import DataRefused
from ..settings.sections import Settings
from ..settings.workspace import Workspace
from ..tasks.inputs.calendar import in_utc
from ..tasks.operations.backfill import described
from ..tasks.operations.dates import scheduled_date
from ..tasks.operations.freshness import dates_to_catch_up
from ..tasks.operations.status import limits_of
from ..tasks.operations.waiting import late_inputs, may_pass, state_of_inputs
from ..warehouse.runs import latest_versions, runs_of
from .backfill import run_dates
from .daily import daily_run
from .deployed import prepare_process
from .intake import take_in
from .outbox import alert, alert_once, send_unsent
from .result import BackfillResult
from .service_folder import last_good_settings

T = TypeVar("T")

log = logging.getLogger("descalce")


def _alert_of_crash(_: Any, run: FlowRun, state: Any) -> None:
    """Prefect calls this from outside the flow's process, if that was killed."""
    workspace = Workspace.open(run.parameters["folder"])
    body = state.message or "Its process ended."
    alert(workspace, last_good_settings(workspace), "The scheduled run crashed", body)


@flow(name="scheduled-run", persist_result=False, on_crashed=[_alert_of_crash])  # type: ignore
def scheduled_run(folder: str, scheduled_for: datetime | None = None) -> None:
    """Run the date that is due at the scheduled time, however late this starts or often."""
    prepare_process()
    workspace = Workspace.open(folder)
    alerting = last_good_settings(workspace)
    try:
        _run_what_is_due(workspace, scheduled_for or flow_run.scheduled_start_time)
    except Exception as error:
        alert(workspace, alerting, "The scheduled run failed", described(error))
        raise
    finally:
        send_unsent(workspace, alerting)


def _run_what_is_due(workspace: Workspace, scheduled: datetime) -> None:
    settings = workspace.settings()
    scheduled = in_utc(scheduled, settings.bank.timezone)
    as_of, is_open = scheduled_date(settings, scheduled)
    deadline = scheduled + timedelta(minutes=settings.schedule.wait_minutes)
    failure = None
    if is_open:
        try:
            _retrying(settings, lambda: _run_by(workspace, as_of, deadline))
        except Exception as error:
            failure = error
        # Even after a failure, which may have been the report's, of a run that is published.
        _alert_of_breaches(workspace, settings, as_of)
    else:
        log.info("The bank is closed on the scheduled day.")
    # After the day's own run, which people are waiting for, and whether or not that worked.
    try:
        _catch_up(workspace, as_of - timedelta(1) if is_open else as_of)
    except Exception as error:
        if failure is None:
            raise
        log.warning(f"Catching up failed too: {described(error)}")
    if failure:
        raise failure


def _run_by(workspace: Workspace, as_of: date, deadline: datetime) -> None:
    """Run once the inputs are in, or at the deadline. A refusal waits for something to change."""
    last_refusal = None
    while True:
        settings, seen = workspace.settings(), state_of_inputs(workspace)
        try:
            take_in(workspace, settings, fetch_until=as_of)
            seen = state_of_inputs(workspace)
            late = ", ".join(late_inputs(workspace, settings, as_of))
            if late and datetime.now(UTC) < deadline:
                log.info(f"Waiting for {late} of {as_of}, until {deadline:%Y-%m-%d %H:%M %Z}.")
                _pause(settings, deadline)
                continue
            result = daily_run(str(workspace.root), as_of)
        except DataRefused as refusal:
            if datetime.now(UTC) >= deadline:
                raise
            if str(refusal) != last_refusal:
                waiting = f"It waits for a correction until {deadline:%Y-%m-%d %H:%M %Z}."
                subject = f"The run of {as_of} is held up"
                alert(workspace, settings, subject, f"{refusal}\n{waiting}")
            last_refusal = str(refusal)
            while state_of_inputs(workspace) == seen and datetime.now(UTC) < deadline:
                _pause(settings, deadline)
            continue
        if late:
            subject = f"The run of {as_of} went ahead with late inputs"
            body = f"The deadline passed without {late}. The run used the latest that it had."
            alert_once(workspace, settings, f"{result.run.run_id}-late", subject, body)
        return


def _pause(settings: Settings, deadline: datetime) -> None:
    left = (deadline - datetime.now(UTC)).total_seconds()
    time.sleep(max(0, min(settings.schedule.poll_seconds, left)))


def _retrying(settings: Settings, attempt: Callable[[], T]) -> T:
    for retry in range(settings.schedule.retries):
        try:
            return attempt()
        except Exception as error:
            if not may_pass(error):
                raise
            seconds = settings.schedule.retry_seconds * 2**retry
            log.warning(f"{described(error)}. Trying again in {seconds:g} seconds.")
            time.sleep(seconds)
    return attempt()


def _catch_up(workspace: Workspace, last: date) -> None:
    settings = workspace.settings()
    if not dates_to_catch_up(workspace, settings, last):
        return
    take_in(workspace, settings, fetch_until=last)
    outcomes = run_dates(workspace, dates_to_catch_up(workspace, settings, last), workers=None)
    for outcome in outcomes:
        if outcome.status == "published":
            _alert_of_breaches(workspace, settings, outcome.as_of)
    BackfillResult(outcomes, up_to_date=0).raise_unless_whole()


def _alert_of_breaches(workspace: Workspace, settings: Settings, as_of: date) -> None:
    """Tell of each version's breaches once, whoever ran it and however often the schedule fires."""
    if (run := latest_versions(runs_of(workspace, as_of)).get(as_of)) is None:
        return
    breached = [row["name"] for row in limits_of(workspace, run) if row["status"] == "breach"]
    if not breached:
        return
    body = "\n".join([*limits.lines(StoredRun(workspace, run)), f"Run {run.run_id}"])
    subject = f"Limits breached on {run.as_of}: {', '.join(breached)}"
    alert_once(workspace, settings, run.run_id, subject, body)
