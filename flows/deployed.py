"""What a flow's process needs when a deployment starts it, with no command line around it."""

import logging
import os
import threading
import time
from contextlib import suppress
from contextvars import copy_context
from functools import cache
from uuid import UUID

from prefect.client.orchestration import get_client
from prefect.context import FlowRunContext
from prefect.exceptions import TerminationSignal
from prefect.states import Crashed

from ..settings.errors import DataRefused, SettingsError, WarehouseError
from .stopping import before_forced_end, end_soon_after_sigterm

SERVICE_VARIABLE = "DESCALCE_SERVICE_PID"
"""Set by a `serve` whose Prefect server would end with it."""

_WATCH_SECONDS = 1
_NO_FAULT_OF_THE_CODE = (DataRefused, SettingsError, WarehouseError, OSError, TerminationSignal)

log = logging.getLogger("descalce")


def prepare_process() -> None:
    log.setLevel(log.level or logging.INFO)
    if "PREFECT__FLOW_RUN_ID" in os.environ:
        for name in ("prefect.flow_runs", "prefect.task_runs", "prefect.engine"):
            logging.getLogger(name).addFilter(_is_worth_logging)
        if threading.current_thread() is threading.main_thread():
            end_soon_after_sigterm()
    elif (context := FlowRunContext.get()) and context.flow_run:
        # No runner is watching this process, so Prefect would show the run as going on for ever.
        with_its_server, run_id = copy_context(), context.flow_run.id
        before_forced_end(lambda: with_its_server.run(_report_crash, run_id))
    if service := os.environ.get(SERVICE_VARIABLE):
        _watch(int(service))


def _is_worth_logging(record: logging.LogRecord) -> bool:
    """Drop the traceback that each level of tasks and flows logs for an error that explains itself.

    The run's last line, with its final state, still gives the message.
    """
    error = record.exc_info[1] if record.exc_info else None
    return not isinstance(error, _NO_FAULT_OF_THE_CODE)


def _report_crash(run_id: UUID) -> None:
    with get_client(sync_client=True) as client:
        if (state := client.read_flow_run(run_id).state) and not state.is_final():
            client.set_flow_run_state(run_id, Crashed(message="Stopped by SIGTERM."), force=True)


@cache
def _watch(service: int) -> None:
    threading.Thread(target=_end_with, args=[service], daemon=True).start()


def _end_with(service: int) -> None:
    """Left alone, a run would go on loading files, with no log and nobody to stop it."""
    with suppress(OSError):
        while True:
            os.kill(service, 0)
            time.sleep(_WATCH_SECONDS)
    os._exit(1)
