import pytest

from descalce.sources.mapping import Mapping
from descalce.tasks.intake.acceptance import accept_file
from descalce.warehouse.datasets import DATASETS


class Checked:
    def __init__(self, accepted):
        self.accepted = accepted
        self.warnings = [check.message for check in accepted.checks if check.status == "warning"]

    def __getitem__(self, column):
        return self.accepted.rows[column].to_pylist()

    def __contains__(self, column):
        return column in self.accepted.rows.column_names


@pytest.fixture
def accept(bank, tmp_path):
    """Read and validate a file's text, or a path, with a mapping's keys."""

    def call(file, dataset="loans", **keys):
        if isinstance(file, str):
            (tmp_path / "file.csv").write_text(file, encoding="utf-8")
            file = tmp_path / "file.csv"
        mapping, workspace = Mapping.model_validate(keys), bank.workspace
        examined = accept_file(file, DATASETS[dataset], mapping, workspace.settings(), workspace)
        return Checked(examined.accepted)

    return call
