import logging
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from ...settings.errors import SettingsError
from ..options import WorkspaceFolder, parse_date


def fetch(
    source: Annotated[
        str, typer.Argument(metavar="SOURCE", help="ecb, bcrp, banxico, bcb, bcu or fred.")
    ],
    currency: Annotated[
        list[str] | None,
        typer.Option(metavar="CODE", help="What to fetch, in place of the settings' list."),
    ] = None,
    first: Annotated[
        str | None,
        typer.Option("--from", metavar="DATE", help="By default, fetch.history_years back."),
    ] = None,
    last: Annotated[
        str | None, typer.Option("--to", metavar="DATE", help="By default, today.")
    ] = None,
    again: Annotated[
        bool, typer.Option("--again", help="Ask for stored days too, and take any revision.")
    ] = False,
    folder: WorkspaceFolder = Path(),
) -> None:
    """Store the missing exchange rates from a central bank's web service."""
    from ...settings.sections.fetch import source_name
    from ...settings.workspace import Workspace
    from ...tasks.fetching import fetch_source

    try:
        name = source_name(source)
    except ValueError as error:
        raise SettingsError(str(error)) from None
    since = None if first is None else parse_date("--from", first, earliest=date.min)
    until = date.max if last is None else parse_date("--to", last)
    currencies = [code.strip().upper() for typed in currency or [] for code in typed.split(",")]

    workspace = Workspace.open(folder)
    fetched = fetch_source(workspace, workspace.settings(), name, currencies, since, until, again)
    print(fetched.summary)
    for warning in fetched.warnings:
        logging.getLogger("descalce").warning(warning)
    if fetched.failures:
        raise type(fetched.failures[0])("\n".join(map(str, fetched.failures)))
