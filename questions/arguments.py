"""Reading a question's arguments, which a program gives as numbers and a person as text."""

from collections.abc import Mapping
from datetime import date
from numbers import Real
from typing import Any

from ..settings.bounds import Number, read_day
from ..settings.currencies import in_capitals
from ..settings.errors import SettingsError


def number_of(name: str, given: Any, bounds: Number) -> float:
    # NumPy's integers, as a DataFrame gives them, are no Python ints.
    is_foreign_type = isinstance(given, Real) and not isinstance(given, int | float)
    try:
        return float(bounds.read(float(given) if is_foreign_type else given))
    except ValueError as error:
        raise SettingsError(f"{name}: {error}") from None


def numbers_by_currency(
    name: str, given: Mapping[str, Any] | None, bounds: Number
) -> dict[str, float]:
    return {
        in_capitals(currency): number_of(f"{name} {currency}", number, bounds)
        for currency, number in (given or {}).items()
    }


def day_of(name: str, given: date | str) -> date:
    try:
        day = read_day(given)
    except ValueError as error:
        raise SettingsError(f"{name} {error}") from None
    return date(day.year, day.month, day.day)
