import shutil
from pathlib import Path

import pytest

from descalce.settings.workspace import Workspace
from descalce.warehouse.catalogue import refresh_catalogue

STORED = Path(__file__).with_name("format_1.tar.xz")


@pytest.fixture
def stored(tmp_path):
    shutil.unpack_archive(STORED, tmp_path, filter="data")
    workspace = Workspace.open(tmp_path)
    refresh_catalogue(workspace)
    return workspace
