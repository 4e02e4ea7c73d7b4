import logging
from pathlib import Path
from typing import Annotated

import typer

from ..options import WorkspaceFolder, parse_date, parse_knowledge_time

Verbose = Annotated[
    bool, typer.Option("--verbose", "-v", help="Also print each analysis's progress and figures.")
]


def run(
    folder: WorkspaceFolder = Path(),
    as_of: Annotated[
        str | None, typer.Option(metavar="DATE", help="The date to run; by default today.")
    ] = None,
    known_at: Annotated[
        str | None, typer.Option(metavar="TIME", help="Use only what had been loaded by then.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Run even if up to date.")] = False,
    workers: Annotated[
        int | None,
        typer.Option(min=1, max=256, help="Local Dask processes for a large book's loans."),
    ] = None,
    verbose: Verbose = False,
) -> None:
    """Load the inbox, then compute and publish a date."""
    from ...flows.launch import run_date
    from ...reports.summary import details, first_screen, warnings
    from ...reports.writing import PAGE, report_folder
    from ...settings.workspace import Workspace
    from ...tasks.state.calendar import today

    workspace = Workspace.open(folder)
    settings = workspace.settings()
    day = parse_date("--as-of", as_of) if as_of else today(settings)
    moment = parse_knowledge_time(known_at, settings.bank.timezone)
    logging.getLogger("descalce.steps").setLevel(logging.NOTSET if verbose else logging.WARNING)
    result = run_date(workspace, day, moment, force, workers)
    for warning in warnings(result.run, verbose):
        logging.getLogger("descalce").warning(warning)
    print(first_screen(workspace, result.run, result.was_up_to_date))
    if verbose:
        print(f"\n{details(workspace, result.run)}\n")
    print(f"Report: {report_folder(workspace, result.run) / PAGE}")
