"""Arguments that several commands share, and their conversion."""

import logging
from datetime import date, datetime
from pathlib import Path
from typing import Annotated, Any

import typer

from ..settings.bounds import EARLIEST_DAY, Meant, Number, read_day
from ..settings.currencies import in_capitals
from ..settings.errors import SettingsError
from ..settings.strictness import judged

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
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, for a program to read.")]


def number_option(name: str, bounds: Number, meaning: str) -> Any:
    """Declare a flag whose number is typed as in the settings: 0.35, 0,35 or 35%."""
    return typer.Option(
        name,
        parser=lambda typed: parse_number(name, typed, bounds),
        metavar="NUMBER",
        help=f"{meaning} Range: {bounds}.",
    )


def parse_number(option: str, typed: str, bounds: Number) -> float:
    try:
        number = bounds.read(typed)
    except ValueError as error:
        raise SettingsError(f"{option}: {error}") from None
    try:
        with judged(doubting=True):
            bounds.read(typed)
    except ValueError as doubt:
        logging.getLogger("descalce").warning(f"{option}: {doubt}")
    return Meant(number)


def split_by_currency(option: str, typed: list[str] | None, example: str) -> dict[str, str]:
    """Split a flag that is repeated with values such as `USD=35%`."""
    numbers = {}
    for each in typed or []:
        written, sign, number = each.partition("=")
        currency = in_capitals(written)
        if not currency or not sign:
            raise SettingsError(f"{option} takes a currency and a number, such as USD={example}")
        if currency in numbers:
            raise SettingsError(f"{option} names {currency} twice")
        numbers[currency] = number
    return numbers


def parse_by_currency(
    option: str, typed: list[str] | None, bounds: Number, example: str = "0.35"
) -> dict[str, float]:
    numbers = split_by_currency(option, typed, example).items()
    return {name: parse_number(f"{option} {name}", number, bounds) for name, number in numbers}


def parse_date(option: str, typed: str, earliest: date = EARLIEST_DAY) -> date:
    try:
        return read_day(typed, earliest)
    except ValueError as error:
        raise SettingsError(f"{option} {error}") from None


def parse_knowledge_time(typed: str | None, timezone: str) -> datetime | None:
    """Read `--known-at`. A time with no zone is the bank's, and a bare date is its start."""
    from ..tasks.state.calendar import knowledge_time

    if typed is None:
        return None
    try:
        moment = datetime.fromisoformat(typed)
        read_day(moment.date())
    except ValueError:
        raise SettingsError(
            f'--known-at "{typed}" is not a time such as 2025-12-31T18:00'
        ) from None
    return knowledge_time(moment, timezone)
