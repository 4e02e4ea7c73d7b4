from pathlib import Path
from typing import Annotated

import typer

from ...settings.errors import SettingsError
from ..options import RunDate, WorkspaceFolder, parse_date


def report(
    folder: WorkspaceFolder = Path(),
    as_of: RunDate = None,
    language: Annotated[
        str | None, typer.Option(metavar="en|es", help="By default, bank.language.")
    ] = None,
    run: Annotated[
        str | None,
        typer.Option("--run", metavar="RUN", help="A run's id, DATE@VERSION or DATE@filed."),
    ] = None,
    first: Annotated[
        str | None, typer.Option("--from", metavar="DATE", help="Every published date from this.")
    ] = None,
    last: Annotated[
        str | None, typer.Option("--to", metavar="DATE", help="Every published date up to this.")
    ] = None,
) -> None:
    """Write a run's report.html and report.xlsx again."""
    from datetime import date

    from ...settings.workspace import Workspace
    from ...tasks.reporting import report_run
    from ...warehouse.runs import latest_run, latest_versions, named_run, runs_of

    if sum(map(bool, (as_of, run, first or last))) > 1:
        raise SettingsError("Give one of --as-of, --run, or --from and --to.")
    workspace = Workspace.open(folder)
    if first or last:
        start = parse_date("--from", first) if first else date.min
        end = parse_date("--to", last) if last else date.max
        current = latest_versions(runs_of(workspace))
        if not (runs := [each for day, each in current.items() if start <= day <= end]):
            raise SettingsError(
                "No run is published for those dates: `descalce backfill` makes them."
            )
    elif run:
        runs = [named_run(workspace, run)]
    else:
        runs = [latest_run(workspace, parse_date("--as-of", as_of) if as_of else None)]
    for each in runs:
        print(*report_run(workspace, each, language), sep="\n")
