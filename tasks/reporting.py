"""A run's reports, with the change since the run before it split by cause."""

import logging
from pathlib import Path

from ..reports.answers.changes import EXPLAINED
from ..reports.report import Changes
from ..reports.stored_run import StoredRun
from ..reports.writing import PAGE, WORKBOOK, checked_language, report_folder, write_reports
from ..settings.errors import SettingsError
from ..settings.workspace import Workspace
from ..warehouse.manifests import Run
from ..warehouse.runs import previous_run
from ..warehouse.tables.mismatch import LOAN_STATUS
from .audit.changes import changes_between
from .operations.freshness import Freshness, changed_since

MOST_LOANS_SPLIT = 100_000
"""When the book has changed, a split values the old one again, which on a larger book would hold
up the report. That names what changed from the stored runs, and leaves the split to `diff`."""

log = logging.getLogger("descalce")


def report_run(workspace: Workspace, run: Run, language: str | None = None) -> list[Path]:
    """Write a run's page and workbook, by default in `bank.language`, and return their paths."""
    language = checked_language(workspace, language)
    return write_reports(
        workspace, run, language, _changes(workspace, run), _staleness(workspace, run)
    )


def report_if_missing(workspace: Workspace, run: Run) -> None:
    """A backfill writes no reports, and a process may have died before it wrote them."""
    files = [report_folder(workspace, run) / name for name in (PAGE, WORKBOOK)]
    finished = run.finished_at.timestamp()
    if not all(file.exists() and file.stat().st_mtime >= finished for file in files):
        report_run(workspace, run)


def _staleness(workspace: Workspace, run: Run) -> tuple[str, ...]:
    if run.status != "finished" or not StoredRun(workspace, run).is_current():
        return ()
    try:
        changed = changed_since(workspace, workspace.settings(), run)
    except SettingsError:
        # They were valid when the date was run.
        changed = ("settings",)
    if changed:
        log.warning(f"{run.as_of} is {Freshness(run.as_of, run, changed)}. Its report says so.")
    return changed


def _changes(workspace: Workspace, run: Run) -> Changes:
    previous = previous_run(workspace, run)
    if run.status != "finished" or previous is None:
        return {}
    if max(map(_loans, (previous, run))) > MOST_LOANS_SPLIT:
        return {}
    try:
        figures = changes_between(workspace, previous, run, EXPLAINED, loans=0).figures
    except Exception as error:
        # The run is published by now, and its report is whole without the split.
        log.warning(f"the report does not split the change since {previous.as_of}: {error}")
        return {}
    return {figure.name: figure.parts for figure in figures if figure.parts}


def _loans(run: Run) -> int:
    book = (run.files | run.pruned).get(LOAN_STATUS.name)
    return book.rows if book else 0
