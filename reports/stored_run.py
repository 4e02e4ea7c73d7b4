"""A published run, read from its own files."""

from dataclasses import dataclass
from typing import Any

from ..settings.workspace import Workspace
from ..warehouse.declarations import ResultTable
from ..warehouse.manifests import Run
from ..warehouse.runs import runs_folder
from ..warehouse.storage import read_parquet
from .text_table import whole

Row = dict[str, Any]


@dataclass(frozen=True)
class StoredRun:
    workspace: Workspace
    manifest: Run

    def rows(self, table: ResultTable, **equal_to: object) -> list[Row]:
        """Return a table's matching rows: none if its analysis was skipped."""
        if table.name not in self.manifest.files:
            return []
        rows = read_parquet(runs_folder(self.workspace) / self.manifest.run_id, table.name)
        return [
            row for row in rows.to_pylist() if all(row[name] == equal_to[name] for name in equal_to)
        ]

    def total(self, table: ResultTable, column: str, **equal_to: object) -> float:
        return sum(row[column] or 0 for row in self.rows(table, **equal_to))

    def setting(self, section: str, key: str) -> Any:
        """Return a setting as it was when the run was made."""
        return self.manifest.settings[section][key]

    def money(self, amount: float, currency: str | None = None) -> str:
        return f"{currency or self.setting('bank', 'currency')} {whole(amount)}"
