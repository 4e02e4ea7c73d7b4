import logging
from pathlib import Path
from typing import Annotated

import typer

from ...settings.errors import SettingsError
from ..options import WorkspaceFolder, parse_date


def backfill(
    start: Annotated[
        str, typer.Option("--from", metavar="DATE", help="The first date, from 1970.")
    ],
    end: Annotated[str, typer.Option("--to", metavar="DATE", help="The last date.")],
    plan: Annotated[bool, typer.Option("--plan", help="List what is due; store nothing.")] = False,
    workers: Annotated[
        int | None,
        typer.Option(min=1, max=256, help="Local Dask processes; 1 uses no Dask."),
    ] = None,
    month_ends: Annotated[bool, typer.Option("--month-ends", help="One date a month.")] = False,
    only_stale: Annotated[
        bool, typer.Option("--only-stale", help="Only dates that already have a run.")
    ] = False,
    folder: WorkspaceFolder = Path(),
) -> None:
    """Load the inbox, then run every business day that is missing or out of date."""
    from ...flows.launch import backfill_dates, inputs_may_change
    from ...settings.workspace import Workspace
    from ...tasks.operations.freshness import before_first_book, wanted_dates
    from ...tasks.state.calendar import last_to_backfill

    first, last = parse_date("--from", start), parse_date("--to", end)
    workspace, log = Workspace.open(folder), logging.getLogger("descalce")
    settings = workspace.settings()
    if month_ends and only_stale:
        raise SettingsError("Give --month-ends or --only-stale, not both.")
    asked, last = last, last_to_backfill(settings, first, last)
    if last != asked:
        log.warning(f"--to is in the future, so the backfill stops at {last}.")
    dates = "month_ends" if month_ends else "published" if only_stale else "business_days"
    if not plan:
        print(backfill_dates(workspace, first, last, dates, workers))
        return
    wanted = wanted_dates(workspace, settings, first, last, dates)
    due = [each for each in wanted if each.is_due]
    for each in due:
        print(f"{each.as_of}  {each}")
    up_to_date = sum(each.is_up_to_date for each in wanted)
    print(f"Dates: {len(due):,} to run, {up_to_date:,} already up to date.")
    if not_run := before_first_book(wanted):
        log.warning(not_run)
    if inputs_may_change(workspace, settings, last):
        log.warning("There are files in the inbox or fixings to fetch, which may make more stale.")
