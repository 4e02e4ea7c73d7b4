import shutil
from pathlib import Path

import pytest

from descalce.settings.workspace import Workspace
from descalce.warehouse.catalogue import refresh_catalogue

STORED = Path(__file__).with_name("format_1.tar.xz")


@pytest.fixture(scope="session")
def stored(tmp_path_factory):
    """Tests share it, so each leaves it as it found it."""
    folder = tmp_path_factory.mktemp("stored")
    shutil.unpack_archive(STORED, folder, filter="data")
    workspace = Workspace.open(folder)
    refresh_catalogue(workspace)
    return workspace
