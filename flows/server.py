"""A Prefect server for the flows: the one that is configured, else a temporary one."""

import logging
import os
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx

_START_UP_SECONDS = 300

log = logging.getLogger("descalce")


@contextmanager
def prefect_server() -> Iterator[None]:
    """Point Prefect at a server that answers, for as long as the block lasts."""
    from prefect.settings import PREFECT_API_URL, temporary_settings

    if PREFECT_API_URL.value() and _configured_server_answers():
        yield
        return
    log.info("Starting a temporary Prefect server…")
    with temporary_server() as url, temporary_settings({PREFECT_API_URL: url}):
        yield


@contextmanager
def temporary_server() -> Iterator[str]:
    """Run a server on loopback, with a home of its own, and yield its API's address."""
    with ExitStack() as stack:
        home = Path(stack.enter_context(TemporaryDirectory(prefix="descalce-prefect-")))
        output = stack.enter_context((home / "server.log").open("wb"))
        # Bound here and handed down, so that nothing else can take the port in between.
        with socket.create_server(("127.0.0.1", 0)) as listener:
            url = f"http://127.0.0.1:{listener.getsockname()[1]}/api"
            process = subprocess.Popen(
                [
                    sys.executable,
                    "-P",
                    "-m",
                    f"{__package__}.server_process",
                    str(listener.fileno()),
                ],
                pass_fds=[listener.fileno()],
                env=_server_environment(home, url),
                cwd=home,
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
        stack.enter_context(process)
        stack.callback(process.kill)
        try:
            health = httpx.get(f"{url}/health", timeout=_START_UP_SECONDS, trust_env=False)
            health.raise_for_status()
        except httpx.HTTPError as error:
            said = (home / "server.log").read_text(errors="replace")[-2000:]
            raise OSError(f"The temporary Prefect server did not start: {error}\n{said}") from None
        stack.callback(_flush_to_server)
        yield url


def _flush_to_server() -> None:
    """Left to the process's exit, Prefect's queues would retry a server that has gone."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    for worker in (APILogWorker, EventsWorker):
        worker.drain_all(timeout=10)


def _server_environment(home: Path, url: str) -> dict[str, str]:
    """Leave out the user's own Prefect settings, which may name a real database."""
    inherited = {key: value for key, value in os.environ.items() if not key.startswith("PREFECT_")}
    return inherited | {
        "PREFECT_HOME": str(home),
        "PREFECT_PROFILES_PATH": str(home / "profiles.toml"),
        "PREFECT_API_URL": url,
        "PREFECT_API_BLOCKS_REGISTER_ON_START": "false",
        "PREFECT_SERVER_UI_ENABLED": "false",
    }


def _configured_server_answers() -> bool:
    from prefect.client.orchestration import get_client

    with get_client(sync_client=True, httpx_settings={"timeout": 10}) as client:
        if error := client.api_healthcheck():
            log.warning(f"The Prefect server in PREFECT_API_URL does not answer: {error}")
        return error is None
