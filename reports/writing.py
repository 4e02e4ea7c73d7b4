"""Writing a run's page and workbook into the workspace."""

from pathlib import Path

from ..settings.errors import SettingsError
from ..settings.files import write_whole
from ..settings.workspace import Workspace
from ..warehouse.manifests import Run
from ..warehouse.storage import locked
from .language.words import LANGUAGES
from .page import page
from .report import Changes, Report
from .stored_run import StoredRun
from .workbook import workbook

PAGE, WORKBOOK = "report.html", "report.xlsx"


def write_reports(
    workspace: Workspace,
    run: Run,
    language: str | None = None,
    changes: Changes | None = None,
    changed_since: tuple[str, ...] = (),
) -> list[Path]:
    """Write `report.html` and `report.xlsx`, by default in `bank.language`, and return them."""
    language = checked_language(workspace, language)
    if run.status != "finished":
        raise SettingsError(f"Run {run.run_id} failed, and has no results to report.")
    report = Report(StoredRun(workspace, run), language, changes or {}, changed_since)
    files = {PAGE: page(report).encode(), WORKBOOK: workbook(report)}
    # Under a lock, so that a version that has just been replaced cannot overwrite its successor.
    with locked(workspace, "reports"):
        folder = report_folder(workspace, run)
        return [write_whole(folder / name, content) for name, content in files.items()]


def report_folder(workspace: Workspace, run: Run) -> Path:
    """The date's own folder is for its current version. Any other has a folder inside it."""
    folder = workspace.reports / str(run.as_of)
    return folder if StoredRun(workspace, run).is_current() else folder / f"version-{run.version}"


def checked_language(workspace: Workspace, language: str | None) -> str:
    if language is not None and language not in LANGUAGES:
        raise SettingsError(f'"{language}" is not a language of reports: {" or ".join(LANGUAGES)}')
    return language or workspace.settings().bank.language
