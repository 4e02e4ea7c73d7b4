from dataclasses import dataclass
from pathlib import Path

import pytest
from bank import Bank
from central_banks import central_banks as central_banks

from descalce.cli.main import main
from descalce.flows.server import temporary_server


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


@pytest.fixture(scope="session")
def prefect_api():
    """One real Prefect server for every test that runs a flow. It yields the API's address."""
    from prefect.settings import PREFECT_API_URL, temporary_settings

    with temporary_server() as url, temporary_settings({PREFECT_API_URL: url}):
        yield url
