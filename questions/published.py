"""The published run that a question is about."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from ..settings.errors import DataRefused, SettingsError, suggestion
from ..settings.sections.stress import REPORTED_SCENARIO
from ..settings.workspace import Workspace
from ..tasks.engine.checks import record
from ..tasks.engine.execution import Execution, sources
from ..tasks.engine.graph import Graph
from ..tasks.engine.nodes import Skipped
from ..tasks.state.book.pair_models import MODEL_NAMES
from ..tasks.state.position.capital import ASSUMED_POSITION, ASSUMED_TRADES, Capital
from ..tasks.stored_runs import seen_by
from ..warehouse.runs import latest_run, read_result
from ..warehouse.tables.capital_stress import CAPITAL_STRESS

log = logging.getLogger("descalce")


@dataclass(frozen=True)
class About:
    """Which run to ask, and which option model to answer with."""

    folder: Path
    as_of: date | None = None
    """By default the last date that has a run."""
    model: str | None = None
    """By default that run's `mismatch.model`."""


@contextmanager
def asking(about: About) -> Iterator[tuple[Execution, str]]:
    """Lend the run's inputs and settings, and the model's name. Then log what was warned of."""
    if about.model not in (None, *MODEL_NAMES):
        hint = suggestion(about.model, MODEL_NAMES)
        raise SettingsError(f'"{about.model}" is not a model: {hint}')
    workspace = Workspace.open(about.folder)
    run = latest_run(workspace, about.as_of)
    settings, inputs = seen_by(workspace, run)
    log.info(f"On the inputs and settings of run {run.run_id}.")
    if workspace.settings().on(run.as_of).affecting_results() != settings.affecting_results():
        log.warning("descalce.toml has changed since that run. Run again to use it.")

    # The capital that the run published spares valuing each day's position again.
    given, ratios = (
        sources(run.as_of, settings, inputs),
        read_result(workspace, run, CAPITAL_STRESS.name),
    )
    for row in ratios.to_pylist() if ratios else ():
        if row["scenario"] == REPORTED_SCENARIO:
            given[Capital] = row["capital"]
    execution = Execution(Graph(), given)
    try:
        with execution.recording():
            for check in run.checks:
                if check.name in (ASSUMED_POSITION, ASSUMED_TRADES):
                    record(check)
            yield execution, about.model or settings.mismatch.model
    except Skipped as reason:
        raise DataRefused(f"The mismatch cannot be priced: {reason}") from None
    for check in execution.checks:
        log.warning(check.message)
