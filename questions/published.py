"""The bank of a published run, which a question may change without storing anything."""

import logging
import re
from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any, Self

import pandas as pd

from ..settings.errors import DataRefused, SettingsError, suggestion
from ..settings.sections import Settings
from ..settings.workspace import Workspace
from ..tasks.engine.changed_inputs import ChangedInput, EditedLoans
from ..tasks.engine.execution import Execution, sources
from ..tasks.engine.frames import as_frame
from ..tasks.engine.graph import Graph
from ..tasks.engine.nodes import Node, Skipped
from ..tasks.engine.workers import Workers, local_workers
from ..tasks.state.book.pair_models import MODEL_NAMES
from ..tasks.stored_runs import seen_by, unchanged_analyses
from ..warehouse.datasets import LOANS
from ..warehouse.declarations import Dataset, ResultTable
from ..warehouse.manifests import Run
from ..warehouse.runs import latest_run, read_result
from .arguments import day_of

log = logging.getLogger("descalce")

# Batches wait on disk, which doubles the time: a book of up to so many is held whole.
_BATCHES_HELD = 12


@dataclass(frozen=True, eq=False)
class AskedBank:
    """A run's inputs and settings, with all that follows from them. Changing it gives another."""

    workspace: Workspace
    run: Run
    model: str
    """The option model to answer with."""
    execution: Execution
    _closing: ExitStack
    is_changed: bool = False

    @property
    def settings(self) -> Settings:
        return self.execution.settings

    @property
    def get(self):  # noqa: ANN201  (its overloads are inferred)
        return self.execution.get

    def changed(self, values: Mapping[Hashable, Any], *unmoved: Hashable) -> Self:
        """Return the bank with these inputs or shared values, and the same `unmoved` ones."""
        return replace(self, execution=self.execution.changed(values, unmoved), is_changed=True)

    def with_rows(self, dataset: Dataset, rows: pd.DataFrame, *unmoved: Hashable) -> Self:
        """Return the bank with these rows in place of a dataset's latest snapshot."""
        replaced = ChangedInput.of(self.get(dataset), rows, self.run.as_of, self._closing)
        return self.changed({dataset: replaced}, *unmoved)

    def with_loans(self, dropped: pd.Series, added: pd.DataFrame, *unmoved: Hashable) -> Self:
        """Return the bank without the loans that have these ids, and with these rows."""
        if not (loans := self.get(LOANS)).exists:
            return self.with_rows(LOANS, added)
        edited = EditedLoans.of(loans, dropped, added, self._closing)
        return self.changed({LOANS: edited}, *unmoved)

    def in_batches(self) -> Self:
        """Return the bank that goes through a large book as a run does, in bounded memory."""
        if self.get(LOANS).size <= _BATCHES_HELD * self.settings.dask.partition_loans:
            return self
        workers = self._closing.enter_context(local_workers(self.workspace, self.settings))
        return self.changed({Workers: workers})

    def stored(self, table: ResultTable, columns: list[str] | None = None) -> pd.DataFrame:
        """Return one of the run's tables. It is computed again if it is gone, or its method is."""
        graph = self.execution.graph
        current = unchanged_analyses(graph, self.run)
        is_current = any(table in graph.analyses[name].provides for name in current)
        if is_current and not self.is_changed:
            rows = read_result(self.workspace, self.run, table.name, columns or table.names)
            if rows is not None:
                return as_frame(rows)
        return self.get(table)


@contextmanager
def asking(
    folder: str | Path, as_of: date | str | None, model: str | None, analyses: Iterable[Node]
) -> Iterator[AskedBank]:
    """Lend a run's bank, on which these analyses can be computed. Then log what was warned of."""
    if model not in (None, *MODEL_NAMES):
        raise SettingsError(f'"{model}" is not a model: {suggestion(model, MODEL_NAMES)}')
    workspace = Workspace.open(Path(folder))
    run = latest_run(workspace, day_of("as_of", as_of) if as_of else None)
    settings, inputs = seen_by(workspace, run)
    log.info(f"On the inputs and settings of run {run.run_id}.")
    if workspace.settings().on(run.as_of).affecting_results() != settings.affecting_results():
        log.warning("descalce.toml has changed since that run. Run again to use it.")

    # What a run cannot do without, an answer can: it says why the figure is missing.
    lenient = settings.model_copy(update={"run": settings.run.model_copy(update={"required": []})})
    execution = Execution(Graph(analyses), sources(run.as_of, lenient, inputs))
    try:
        with ExitStack() as closing, execution.recording():
            yield AskedBank(workspace, run, model or settings.mismatch.model, execution, closing)
    except Skipped as reason:
        raise DataRefused(f"The question cannot be answered: {reason}") from None
    # The bank before and after an action give the same warning with other counts.
    said = {re.sub(r"[\d,.]+", "", it.message or ""): it.message for it in execution.checks}
    for message in said.values():
        log.warning(message)
