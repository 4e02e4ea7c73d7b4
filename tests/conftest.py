import fcntl
import gc
import json
import os
import shutil
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import httpx
import pytest
from bank import Bank
from central_banks import central_banks as central_banks
from few_analyses import only_a_few_analyses

from descalce.cli.main import main
from descalce.flows.server import logged_in, temporary_server
from descalce.settings.workspace import Workspace
from descalce.warehouse.catalogue import refresh_catalogue

SLOWEST_FIRST = ("flows", "demo", "warehouse", "cli", "reports", "tasks")

# As the command does: importing makes millions of objects, and each collection walks them.
gc.set_threshold(100_000)


def pytest_itemcollected(item):
    if "prefect_api" in getattr(item, "fixturenames", ()):
        item.add_marker("prefect")


def pytest_collection_modifyitems(items):
    """End on short files, so that neither of two workers is left waiting for the other."""

    def turn(item):
        folder = item.nodeid.removeprefix("tests/").partition("/")[0]
        return (*SLOWEST_FIRST, folder).index(folder)

    items.sort(key=turn)
    gc.freeze()


@dataclass
class Outcome:
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    """Call `descalce` in this process, and assert its exit status."""

    def call(*arguments, status=0):
        capsys.readouterr()
        outcome = Outcome(main([str(argument) for argument in arguments]), *capsys.readouterr())
        assert outcome.status == status, outcome.err
        return outcome

    return call


@pytest.fixture(scope="session")
def real_data():
    """Publishers' own files, which may not be redistributed."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the publishers' files are not here")
    return folder


@pytest.fixture
def bank(tmp_path):
    return Bank(tmp_path / "bank")


@pytest.fixture
def few_analyses(request):
    more = [name for mark in request.node.iter_markers("also_analyses") for name in mark.args]
    with only_a_few_analyses(*more):
        yield


@pytest.fixture(scope="session")
def common_folder(tmp_path_factory):
    """A folder that every xdist worker of this session sees."""
    own = tmp_path_factory.getbasetemp()
    return own.parent if "PYTEST_XDIST_WORKER" in os.environ else own


@contextmanager
def locked(path, kind=fcntl.LOCK_EX):
    with path.open("a") as file:
        fcntl.flock(file, kind)
        yield


@pytest.fixture(scope="session")
def demo_copy(common_folder, tmp_path_factory):
    """Return a copy of a demo of 600 loans, and what the one `descalce demo` printed."""

    def copy():
        original, said = common_folder / "demo", common_folder / "demo.json"
        with locked(common_folder / "demo.lock"):
            if not said.exists():
                done = installed_command("demo", original, "--loans", "600")
                said.write_text(json.dumps([done.status, done.out, done.err]))
        folder = shutil.copytree(original, tmp_path_factory.mktemp("demo-copy"), dirs_exist_ok=True)
        refresh_catalogue(Workspace.open(folder))
        return folder, Outcome(*json.loads(said.read_text()))

    return copy


def installed_command(*arguments):
    """Run `descalce` in a process of its own, with no Prefect server to find."""
    command = [Path(sys.executable).with_name("descalce"), *arguments]
    environment = {key: value for key, value in os.environ.items() if "PREFECT" not in key}
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    assert done.returncode == 0, done.stderr
    return Outcome(done.returncode, done.stdout, done.stderr)


@pytest.fixture(scope="session")
def installed():
    return installed_command


@pytest.fixture(scope="session")
def prefect_api(common_folder):
    """One real Prefect server for every worker's flows. It yields the API's address.

    The first worker to need it starts it, and stops it once the others have finished.
    """
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker
    from prefect.settings import PREFECT_API_AUTH_STRING

    login, users = common_folder / "prefect.json", common_folder / "prefect-users.lock"

    def wait_for_the_others():
        with locked(users):
            login.unlink()

    with ExitStack() as server, locked(users, fcntl.LOCK_SH):
        with locked(common_folder / "prefect.lock"):
            if not login.exists():
                url = server.enter_context(temporary_server())
                login.write_text(json.dumps([url, PREFECT_API_AUTH_STRING.value()]))
                server.callback(wait_for_the_others)
        url, password = json.loads(login.read_text())
        with logged_in(url, password):
            yield url
            for queue in (APILogWorker, EventsWorker):
                queue.drain_all(timeout=10)


@pytest.fixture
def prefect_http(prefect_api):
    """A client of that server's API, with its password."""
    from prefect.settings import PREFECT_API_AUTH_STRING

    login = tuple(PREFECT_API_AUTH_STRING.value().split(":"))
    with httpx.Client(base_url=prefect_api, auth=login, timeout=60) as client:
        yield client
