"""A published run, read from its own files."""

import math
from dataclasses import dataclass, field
from typing import Any

from ..settings.sections.stress import REPORTED_SCENARIO
from ..settings.workspace import Workspace
from ..warehouse.declarations import ResultTable
from ..warehouse.manifests import Run
from ..warehouse.runs import latest_versions, runs_folder, runs_of
from ..warehouse.sql import identifier, memory_database, select_files
from ..warehouse.storage import parquet_path, read_parquet
from ..warehouse.tables.capital_stress import CAPITAL_STRESS
from .text_table import whole

Row = dict[str, Any]


def is_below(ratio: float | None, minimum: float) -> bool:
    """A ratio that sits on the minimum keeps it, as a limit does, whichever way it was rounded."""
    return ratio is not None and ratio < minimum and not math.isclose(ratio, minimum, rel_tol=1e-12)


@dataclass(frozen=True)
class StoredRun:
    workspace: Workspace
    manifest: Run
    _read: dict[str, list[Row]] = field(default_factory=dict, compare=False, repr=False)

    def rows(self, table: ResultTable, **equal_to: object) -> list[Row]:
        """Return a table's matching rows: none if its analysis was skipped.

        A column that was declared after the run was stored is null.
        """
        if table.name not in self.manifest.files:
            return []
        if table.name not in self._read:
            stored = read_parquet(runs_folder(self.workspace) / self.manifest.run_id, table.name)
            self._read[table.name] = [dict.fromkeys(table.names) | r for r in stored.to_pylist()]
        rows = self._read[table.name]
        return [row for row in rows if all(row[name] == equal_to[name] for name in equal_to)]

    def row(self, table: ResultTable, **equal_to: object) -> Row | None:
        return next(iter(self.rows(table, **equal_to)), None)

    def total(self, table: ResultTable, column: str, **equal_to: object) -> float:
        return sum(row[column] or 0 for row in self.rows(table, **equal_to))

    def count(self, table: ResultTable) -> int:
        stored = self.manifest.files.get(table.name)
        return stored.rows if stored else 0

    def largest(self, table: ResultTable, column: str, limit: int) -> list[Row]:
        """Return the rows of greatest absolute `column`, without holding the rest in memory."""
        order = ", ".join([f"abs({identifier(column)}) DESC", *map(identifier, table.key)])
        return self.query(table, "*", f"ORDER BY {order} LIMIT {limit}")

    def query(self, table: ResultTable, select: str, clauses: str = "") -> list[Row]:
        """Run our own SQL on a table that may be too long for `rows`."""
        if table.name not in self.manifest.files:
            return []
        file = parquet_path(runs_folder(self.workspace) / self.manifest.run_id, table.name)
        with memory_database() as database:
            rows = f"SELECT {select} FROM ({select_files([file], table.columns)}) {clauses}"
            return database.sql(rows).to_arrow_table().to_pylist()

    def has(self, dataset: str) -> bool:
        return any(used.dataset == dataset for used in self.manifest.inputs)

    def is_current(self) -> bool:
        """Say whether this is, at this moment, the version that `results` shows for its date."""
        current = latest_versions(runs_of(self.workspace, self.manifest.as_of)).values()
        return self.manifest.run_id in [run.run_id for run in current]

    def setting(self, section: str, key: str) -> Any:
        """Return a setting as it was when the run was made."""
        return self.manifest.settings[section][key]

    @property
    def has_calm_drift(self) -> bool:
        """Whether crises came on top of the forwards. Release 1 stored no such setting."""
        return self.manifest.settings["crisis"].get("drift") == "calm"

    @property
    def has_no_ratio(self) -> bool:
        """Whether there are no risk-weighted assets."""
        return bool(self.row(CAPITAL_STRESS, scenario=REPORTED_SCENARIO, ratio=None))

    @property
    def has_unfit_history(self) -> bool:
        checks = self.manifest.checks
        return any(it.name == "unfit_history" and it.status == "warning" for it in checks)

    def is_below_minimum(self, row: Row) -> bool:
        return is_below(row["ratio"], self.setting("bank", "minimum_ratio"))

    def money(self, amount: float, currency: str | None = None) -> str:
        return f"{currency or self.setting('bank', 'currency')} {whole(amount)}"
