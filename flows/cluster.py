"""Dask: local worker processes, or the scheduler in the settings."""

import gc
import logging
import signal
import socket
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..settings.errors import SettingsError
from ..settings.sections import Settings
from ..settings.workspace import Workspace
from ..tasks.engine.cache import code_stamp
from ..tasks.engine.workers import Workers, local_workers
from ..warehouse.datasets import LOANS
from ..warehouse.known_inputs import KnownInputs

if TYPE_CHECKING:
    from distributed import Client, Future

_WATCH_SECONDS = 5
_LOCAL_DASK = {
    # Handing memory back to the system after every array doubles the time of a date.
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None,
    # These sample the workers for a dashboard that is not shown.
    "distributed.worker.profile.enabled": False,
    "distributed.admin.system-monitor.gil.enabled": False,
}
_DATES_WORTH_A_WORKER = 10
_BYTES_A_WORKER, _BYTES_A_LOAN = 1e9, 200

log = logging.getLogger("descalce")


def uses_dask(settings: Settings, workers: int | None) -> bool:
    return settings.dask.address is not None if workers is None else workers > 1


def workers_for(workspace: Workspace, dates: int) -> int:
    """Return how many local processes these dates are worth: a core each, in half the memory."""
    if (worth := dates // _DATES_WORTH_A_WORKER) < 2:
        return 1
    from dask.system import CPU_COUNT
    from distributed.system import MEMORY_LIMIT

    books = KnownInputs.stored(workspace).snapshots(LOANS).values()
    loans = max((sum(part.rows for _, part in parts) for parts in books), default=0)
    fitting = int(MEMORY_LIMIT / 2 / (_BYTES_A_WORKER + _BYTES_A_LOAN * loans))
    return max(min(worth, CPU_COUNT, fitting), 1)


@contextmanager
def dask_client(
    workspace: Workspace, settings: Settings, workers: int | None, api: str | None = None
) -> Iterator["Client"]:
    """Start `workers` processes, or else connect. Refuse workers that could not do the work."""
    import dask.config
    from distributed import Client, LocalCluster

    patience, target = settings.dask.timeout_seconds, settings.dask.address
    if not log.isEnabledFor(logging.DEBUG):
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
    with ExitStack() as stack:
        if workers:
            log.info(f"Starting {workers} Dask workers…")
            stack.enter_context(dask.config.set(_LOCAL_DASK))
            cluster = LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
                # No limit, so that a bank's rows are never spilled to a temporary folder.
                memory_limit=0,
                silence_logs=logging.CRITICAL,
            )
            target = stack.enter_context(cluster)
        try:
            client = stack.enter_context(Client(target, timeout=patience, set_as_default=False))
        except OSError as error:
            raise OSError(f"The Dask scheduler at {target} does not answer: {error}") from None
        _wait_for_a_worker(client, patience)
        _check_workers(client, workspace, api)
        if workers:
            client.run(_prepare_local_worker, gc.get_threshold())
        yield client


def _prepare_local_worker(collection_thresholds: tuple[int, int, int]) -> None:
    gc.set_threshold(*collection_thresholds)
    # A terminal sends Ctrl-C to the workers too. It is for the command to stop them.
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def as_finished(client: "Client", futures: Iterable["Future"], patience: float) -> Iterator[Any]:
    """Yield futures as they end. Dask itself would wait for ever on a cluster with no workers."""
    pending, changed = list(futures), threading.Event()
    for future in pending:
        future.add_done_callback(lambda _: changed.set())
    while pending:
        if not changed.wait(_WATCH_SECONDS):
            _wait_for_a_worker(client, patience)
        changed.clear()
        for future in [future for future in pending if future.done()]:
            pending.remove(future)
            yield future


def _wait_for_a_worker(client: "Client", patience: float) -> None:
    try:
        client.wait_for_workers(1, timeout=patience)
    except TimeoutError:
        raise OSError(f"The Dask scheduler has had no worker for {patience:g} seconds.") from None


def _check_workers(client: "Client", workspace: Workspace, api: str | None) -> None:
    seen: Any = client.run(_what_a_worker_sees, str(workspace.settings_file), on_error="ignore")
    if not seen:
        raise SettingsError("No Dask worker could import descalce: install it on each.")
    for worker, (host, stamp, sees_workspace) in seen.items():
        if not sees_workspace:
            raise SettingsError(
                f"The Dask worker {worker} cannot see {workspace.root}: mount it at the same path."
            )
        if stamp != code_stamp():
            raise SettingsError(
                f"The Dask worker {worker} has another release of descalce or of its numerical "
                "libraries. Install the same ones, and restart it."
            )
        if api and "//127.0.0.1:" in api and host != socket.gethostname():
            raise SettingsError(
                f"The Dask worker on {host} cannot reach a Prefect server on this machine's "
                "loopback. Set PREFECT_API_URL to one that both can reach."
            )


def _what_a_worker_sees(settings_file: str) -> tuple[str, str, bool]:
    return socket.gethostname(), code_stamp(), Path(settings_file).is_file()


@contextmanager
def batch_workers(workspace: Workspace, settings: Settings, count: int | None) -> Iterator[Workers]:
    """Lend a run its workers. Dask is reached at the first need, so a small book never needs it."""
    with local_workers(workspace, settings) as local, ExitStack() as stack:
        lock = threading.Lock()
        connect = cache(lambda: stack.enter_context(dask_client(workspace, settings, count)))

        def on_dask(function: Callable[[Any], Any], jobs: Sequence[Any]) -> Iterator[Any]:
            with lock:
                client = connect()
            futures = client.map(function, jobs, pure=False)
            for ended in as_finished(client, futures, settings.dask.timeout_seconds):
                if ended.status != "finished":
                    ended.result()
            return iter(client.gather(futures))  # type: ignore

        yield replace(local, map=on_dask) if uses_dask(settings, count) else local
