"""The bank of a published run, which a question may change without storing anything."""

import logging
from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any, Self

import pandas as pd

from ..settings.errors import DataRefused, SettingsError, suggestion
from ..settings.sections import Settings
from ..settings.workspace import Workspace
from ..tasks.engine.changed_inputs import ChangedInput
from ..tasks.engine.execution import Execution, sources
from ..tasks.engine.frames import as_frame
from ..tasks.engine.graph import Graph
from ..tasks.engine.nodes import Node, Skipped
from ..tasks.state.book.pair_models import MODEL_NAMES
from ..tasks.stored_runs import seen_by, unchanged_analyses
from ..warehouse.declarations import Dataset, ResultTable
from ..warehouse.manifests import Run
from ..warehouse.runs import latest_run, read_result
from .arguments import day_of

log = logging.getLogger("descalce")


@dataclass(frozen=True, eq=False)
class AskedBank:
    """A run's inputs and settings, with all that follows from them. Changing it gives another."""

    workspace: Workspace
    run: Run
    model: str
    """The option model to answer with."""
    execution: Execution
    _closing: ExitStack
    changes: Mapping[Hashable, Any] = field(default_factory=dict)
    """The inputs and shared values that differ from the run's."""

    @property
    def settings(self) -> Settings:
        return self.execution.settings

    @property
    def get(self):  # noqa: ANN201  (its overloads are inferred)
        return self.execution.get

    def changed(self, values: Mapping[Hashable, Any]) -> Self:
        execution, changes = self.execution.changed(values), {**self.changes, **values}
        return replace(self, execution=execution, changes=changes)

    def with_rows(self, dataset: Dataset, rows: pd.DataFrame) -> Self:
        """Return the bank with these rows in place of a dataset's latest snapshot."""
        replaced = ChangedInput.of(self.get(dataset), rows, self.run.as_of, self._closing)
        return self.changed({dataset: replaced})

    def stored(self, table: ResultTable, columns: list[str] | None = None) -> pd.DataFrame:
        """Return one of the run's tables. It is computed again if it is gone, or its method is."""
        graph = self.execution.graph
        current = unchanged_analyses(graph, self.run)
        is_current = any(table in graph.analyses[name].provides for name in current)
        if is_current and not self.changes:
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
    for check in execution.checks:
        log.warning(check.message)
