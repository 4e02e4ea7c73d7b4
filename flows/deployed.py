"""What a flow's process needs when a deployment starts it, with no command line around it."""

import logging
import os
import threading
import time
from contextlib import suppress
from functools import cache

SERVICE_VARIABLE = "DESCALCE_SERVICE_PID"
"""Set by a `serve` whose Prefect server would end with it."""

_WATCH_SECONDS = 1

log = logging.getLogger("descalce")


def prepare_process() -> None:
    log.setLevel(log.level or logging.INFO)
    if service := os.environ.get(SERVICE_VARIABLE):
        _watch(int(service))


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
