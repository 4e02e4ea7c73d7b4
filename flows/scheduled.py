"""The flow that a schedule starts: wait for the day's inputs, run, catch up, and tell people."""

import logging
import time
from datetime import UTC, date, datetime, timedelta
from typing import Any

from prefect import flow
from prefect.client.schemas.objects import FlowRun
from prefect.runtime import flow_run
from prefect.tasks import exponential_backoff
from prefect.utilities.annotations import quote

from ..reports.stored_run import StoredRun
from ..reports.summary import limits
from ..settings.errors import DataRefused
from ..settings.sections import Settings
from ..settings.workspace import Workspace
from ..tasks.operations.backfill import described
from ..tasks.operations.dates import scheduled_date
from ..tasks.operations.freshness import dates_to_catch_up
from ..tasks.operations.status import limits_of
from ..tasks.operations.waiting import late_inputs, may_pass, state_of_inputs
from ..tasks.state.calendar import business_days, in_utc
from ..warehouse.runs import latest_versions, runs_of
from .backfill import run_dates
from .daily import daily_run
from .deployed import prepare_process
from .intake import take_in
from .outbox import alert, alert_once, send_unsent
from .result import BackfillResult
from .service_folder import last_good_settings
from .steps import step

_LATE_START = timedelta(minutes=15)
"""How long after its deadline a scheduled run may start, and not count as catching up."""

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
        _run_what_is_due(workspace, scheduled_for)
    except Exception as error:
        alert(workspace, alerting, "The scheduled run failed", described(error))
        raise
    finally:
        send_unsent(workspace, alerting)


def _run_what_is_due(workspace: Workspace, scheduled_for: datetime | None) -> None:
    settings = workspace.settings()
    scheduled = in_utc(scheduled_for or flow_run.scheduled_start_time, settings.bank.timezone)
    as_of, is_open = scheduled_date(settings, scheduled)
    deadline = scheduled + timedelta(minutes=settings.schedule.wait_minutes)
    failure = None
    if is_open:
        # Whoever repeats a past start by hand knows that it is late.
        is_late = scheduled_for is None and datetime.now(UTC) > deadline + _LATE_START
        missed = _without_a_run(workspace, [as_of]) if is_late else []
        try:
            _run_with_retries(settings)(quote(workspace), as_of, deadline)
        except Exception as error:
            failure = error
        # Even after a failure, which may have been the report's, of a run that is published.
        _alert_of_catching_up(workspace, settings, missed)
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


def _run_with_retries(settings: Settings) -> Any:
    return step("run-when-ready", _run_by).with_options(
        retries=settings.schedule.retries,
        retry_delay_seconds=exponential_backoff(settings.schedule.retry_seconds),
        retry_condition_fn=lambda _task, _run, state: may_pass(state.data),
    )


def _catch_up(workspace: Workspace, last: date) -> None:
    settings = workspace.settings()
    if not dates_to_catch_up(workspace, settings, last):
        return
    take_in(workspace, settings, fetch_until=last)
    owed = dates_to_catch_up(workspace, settings, last)
    # A month's end on a day off has no start of its own, so it is never late.
    missed = _without_a_run(workspace, [day for day in owed if business_days(settings, day, day)])
    outcomes = run_dates(workspace, owed, workers=None)
    _alert_of_catching_up(workspace, settings, missed)
    for outcome in outcomes:
        if outcome.status == "published":
            _alert_of_breaches(workspace, settings, outcome.as_of)
    BackfillResult(outcomes, up_to_date=0).raise_unless_whole()


def _without_a_run(workspace: Workspace, days: list[date]) -> list[date]:
    published = latest_versions(runs_of(workspace))
    return [day for day in days if day not in published]


def _alert_of_catching_up(workspace: Workspace, settings: Settings, missed: list[date]) -> None:
    """Tell of those of the missed dates that have a run by now."""
    if not (days := sorted({*missed} - {*_without_a_run(workspace, missed)})):
        return
    which = f"The run of {days[0]} was" if len(days) == 1 else f"{len(days)} dates were"
    body = f"Not published on schedule, and published now: {', '.join(map(str, days))}."
    alert(workspace, settings, f"{which} caught up late", body)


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
