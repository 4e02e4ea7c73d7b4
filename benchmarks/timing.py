"""Timing work side by side."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, TypeVar

T = TypeVar("T")


def best_time(work: Callable[[], T], repeats: int = 3) -> tuple[float, T]:
    """Return the shortest elapsed time, in seconds, and the work's result."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - started)
    return min(times), result


class Cost(NamedTuple):
    seconds: float
    cpu: float
    """In seconds, with that of the processes that the command started and waited for."""
    gigabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.cpu:.1f} s of CPU, {self.gigabytes:.1f} GB"


def timed_command(*arguments: object) -> Cost:
    """Run `descalce` as a user would, in a process of its own."""
    started = time.perf_counter()
    process = subprocess.Popen(
        [Path(sys.executable).with_name("descalce"), *map(str, arguments)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
    )
    said = process.stderr.read().decode() if process.stderr else ""
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(said)
    gigabytes = usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    return Cost(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, gigabytes)


@contextmanager
def server_up() -> Iterator[None]:
    """Run a Prefect server for the block's commands. Without its password they start their own."""
    from descalce.flows.server import temporary_server

    with temporary_server() as url:
        from prefect.settings import PREFECT_API_AUTH_STRING

        login = {"PREFECT_API_URL": url, "PREFECT_API_AUTH_STRING": PREFECT_API_AUTH_STRING.value()}
        os.environ.update(login)
        try:
            yield
        finally:
            for name in login:
                del os.environ[name]
