"""Arguments that several commands share, and their conversion."""

from datetime import date, datetime
from pathlib import Path
from typing import Annotated

import typer

from ..settings.errors import SettingsError

WorkspaceFolder = Annotated[
    Path,
    typer.Option(
        "--workspace", "-w", envvar="DESCALCE_WORKSPACE", metavar="DIR", help="The bank's folder."
    ),
]
RunDate = Annotated[
    str | None,
    typer.Option("--as-of", metavar="DATE", help="The run to use; by default the latest."),
]
ModelName = Annotated[
    str | None,
    typer.Option("--model", help="black_scholes, merton or kou; by default the headline one."),
]


def parse_date(option: str, typed: str) -> date:
    try:
        return date.fromisoformat(typed)
    except ValueError:
        raise SettingsError(f'{option} "{typed}" is not a date such as 2025-12-31') from None


def parse_knowledge_time(typed: str | None, timezone: str) -> datetime | None:
    """Read `--known-at`. A time with no zone is the bank's, and a bare date is its start."""
    from ..tasks.inputs.calendar import knowledge_time

    if typed is None:
        return None
    try:
        moment = datetime.fromisoformat(typed)
    except ValueError:
        raise SettingsError(
            f'--known-at "{typed}" is not a time such as 2025-12-31T18:00'
        ) from None
    return knowledge_time(moment, timezone)
