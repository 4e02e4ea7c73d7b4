"""A Prefect server for the flows: the one that is configured, or one of our own on loopback."""

import logging
import os
import secrets
import socket
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx

from ..settings.files import write_whole

PASSWORD_FILE = "password"
_START_UP_SECONDS = 300
_RECORDERS = ("TASK_RUN_RECORDER", "EVENT_PERSISTER", "TRIGGERS")

log = logging.getLogger("descalce")


@contextmanager
def prefect_server(meanwhile: Callable[[], None]) -> Iterator[None]:
    """Point Prefect at a server that answers, for as long as the block lasts.

    If one has to be started, `meanwhile` is called while it starts.
    """
    from prefect.settings import PREFECT_API_URL

    if PREFECT_API_URL.value():
        if (fault := api_fault()) is None:
            yield
            return
        log.warning(fault)
    log.info("Starting a temporary Prefect server…")
    with temporary_server(meanwhile):
        yield


@contextmanager
def temporary_server(meanwhile: Callable[[], None] | None = None) -> Iterator[str]:
    """Run a server with no schedules and no memory, point Prefect at it, and yield its address."""
    with (
        TemporaryDirectory(prefix="descalce-prefect-") as home,
        _server(Path(home), 0, _new_password(), is_temporary=True, meanwhile=meanwhile) as url,
    ):
        yield url


@contextmanager
def lasting_server(home: Path, port: int) -> Iterator[str]:
    """Run a server that schedules, shows its pages and keeps its history and password in `home`."""
    home.mkdir(parents=True, exist_ok=True)
    # Its database holds the saved blocks, with their secrets.
    home.chmod(0o700)
    file = home / PASSWORD_FILE
    kept = file.read_text(encoding="utf-8").strip() if file.exists() else ""
    password = kept or _new_password()
    write_whole(file, f"{password}\n".encode(), mode=0o600)
    with _server(home, port, password, is_temporary=False) as url:
        yield url


@contextmanager
def logged_in(url: str, password: str) -> Iterator[None]:
    """Point Prefect at a server, for as long as the block lasts."""
    from prefect.settings import PREFECT_API_AUTH_STRING, PREFECT_API_URL, temporary_settings

    with temporary_settings({PREFECT_API_URL: url, PREFECT_API_AUTH_STRING: password}):
        yield


def _new_password() -> str:
    return f"descalce:{secrets.token_urlsafe(32)}"


@contextmanager
def _server(
    home: Path,
    port: int,
    password: str,
    is_temporary: bool,
    meanwhile: Callable[[], None] | None = None,
) -> Iterator[str]:
    with ExitStack() as stack:
        output = stack.enter_context((home / "server.log").open("wb"))
        # Bound here and handed down, so that nothing else can take the port in between.
        with _listener(port) as listener:
            url = f"http://127.0.0.1:{listener.getsockname()[1]}/api"
            arguments = [str(listener.fileno()), "temporary" if is_temporary else "lasting"]
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", f"{__package__}.server_process", *arguments],
                pass_fds=[listener.fileno()],
                env=_server_environment(home, url, password, is_temporary),
                cwd=home,
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
        # Leaving closes its input, which asks it to stop, and waits.
        stack.enter_context(process)
        if is_temporary:
            stack.callback(process.kill)
        if meanwhile:
            meanwhile()
        try:
            health = httpx.get(f"{url}/health", timeout=_START_UP_SECONDS, trust_env=False)
            health.raise_for_status()
        except httpx.HTTPError as error:
            said = (home / "server.log").read_text(errors="replace")[-2000:]
            raise OSError(f"The Prefect server did not start: {error}\n{said}") from None
        stack.enter_context(logged_in(url, password))
        stack.callback(_flush_to_server)
        yield url


def _listener(port: int) -> socket.socket:
    try:
        return socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise OSError(
            f"Port {port} cannot be used: {os.strerror(error.errno or 0)}. Choose another as "
            "schedule.port, or name an existing Prefect server in PREFECT_API_URL."
        ) from None


def _flush_to_server() -> None:
    """Left to the process's exit, Prefect's queues would retry a server that has gone."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    for worker in (APILogWorker, EventsWorker):
        worker.drain_all(timeout=10)


def _server_environment(home: Path, url: str, password: str, is_temporary: bool) -> dict[str, str]:
    """Leave out the user's own Prefect settings, which may name a real database."""
    inherited = {key: value for key, value in os.environ.items() if not key.startswith("PREFECT_")}
    origin = url.removesuffix("/api")
    own_pages = [origin, origin.replace("127.0.0.1", "localhost")]
    # Recording a run's tasks and events takes as long as a small run, and nobody would see them.
    recording = {f"PREFECT_SERVER_SERVICES_{name}_ENABLED": "false" for name in _RECORDERS}
    return (inherited | recording if is_temporary else inherited) | {
        "PREFECT_HOME": str(home),
        "PREFECT_PROFILES_PATH": str(home / "profiles.toml"),
        "PREFECT_API_URL": url,
        "PREFECT_API_AUTH_STRING": password,
        "PREFECT_SERVER_API_AUTH_STRING": password,
        "PREFECT_SERVER_CORS_ALLOWED_ORIGINS": ",".join(own_pages),
        "PREFECT_API_BLOCKS_REGISTER_ON_START": "false",
        "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
        "PREFECT_SERVER_UI_ENABLED": str(not is_temporary),
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(home / "ui"),
        "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
    }


def api_fault() -> str | None:
    """Say why the server in PREFECT_API_URL cannot be used, if it cannot."""
    from prefect.client.orchestration import get_client

    server = "The Prefect server in PREFECT_API_URL"
    with get_client(sync_client=True, httpx_settings={"timeout": 10}) as client:
        if fault := client.api_healthcheck():
            return f"{server} does not answer: {fault}"
        try:
            # Unlike the health check, this needs the password.
            client.hello()
        except httpx.HTTPError as error:
            if isinstance(error, httpx.HTTPStatusError) and error.response.status_code == 401:
                return (
                    f"{server} wants its password in PREFECT_API_AUTH_STRING. "
                    f"`descalce serve` keeps its own in service/prefect/{PASSWORD_FILE}."
                )
            return f"{server} does not answer: {error}"
    return None
