"""What `what-if`, `quote` and `explain` share: the run that they ask about."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..settings.errors import DataRefused, SettingsError, suggestion
from ..settings.workspace import Workspace
from ..tasks.analysis import Skipped
from ..tasks.context import RunContext
from ..tasks.mismatch.parameters import MODEL_NAMES
from ..tasks.questions.context import question_context
from ..warehouse.runs import latest_run
from .options import parse_date

log = logging.getLogger("descalce")


@contextmanager
def asking(folder: Path, as_of: str | None, model: str | None) -> Iterator[tuple[RunContext, str]]:
    """Lend a published run's inputs and settings, and the name of the model to answer with."""
    if model not in (None, *MODEL_NAMES):
        raise SettingsError(f'"{model}" is not a model: {suggestion(model, MODEL_NAMES)}')
    workspace = Workspace.open(folder)
    stored = latest_run(workspace, parse_date("--as-of", as_of) if as_of else None)
    run = question_context(workspace, stored)
    log.info(f"On the inputs and settings of run {stored.run_id}.")
    if workspace.settings().affecting_results() != run.settings.affecting_results():
        log.warning("descalce.toml has changed since that run. Run again to use it.")
    try:
        yield run, model or run.settings.mismatch.model
    except Skipped as reason:
        raise DataRefused(f"The mismatch cannot be priced: {reason}") from None
    for check in run.checks:
        log.warning(check.message)
