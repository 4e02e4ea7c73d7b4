"""Numbers, money and dates as a country writes them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, Literal, Self

from babel import Locale, localedata
from babel.dates import format_date
from babel.numbers import get_decimal_symbol, get_group_symbol

DayForm = Literal["day", "long_day", "short_day", "month"]

MISSING = "—"
_NO_BREAK, _MINUS = "\u00a0", "\u2212"


def report_locale(language: str, currency: str, country: str | None) -> Locale:
    """Return whose marks numbers take. Spanish follows the bank's country, if Babel knows it."""
    # A currency's code starts with its country's.
    territory = (country or currency[:2]).upper()
    is_local = language != "en" and localedata.exists(f"{language}_{territory}")
    return Locale(language, territory if is_local else None)


@dataclass(frozen=True)
class Formats:
    patterns: dict[str, Any]
    """The language's `formats.toml`."""
    currency: str
    locale: Locale

    def marks(self, english: str) -> str:
        """Rewrite a number that has a decimal point and commas between thousands."""
        return english.translate(self._marks)

    @cached_property
    def _marks(self) -> dict[int, str]:
        return {ord("."): get_decimal_symbol(self.locale), ord(","): get_group_symbol(self.locale)}

    def number(self, value: float | None, decimals: int = 0, signed: bool = False) -> str:
        if value is None:
            return MISSING
        sign = "+" if signed and round(value, decimals) else ""
        return self.marks(f"{value:{sign}z,.{decimals}f}").replace("-", _MINUS)

    def percent(self, fraction: float | None, decimals: int = 2, signed: bool = False) -> str:
        if fraction is None:
            return MISSING
        return self.patterns["percent"].format(self.number(100 * fraction, decimals, signed))

    def level(self, fraction: float | None, signed: bool = False) -> str:
        """Write a percentage that someone chose, such as 99.9%, with no trailing zeros."""
        return self.percent(fraction, decimals_needed(100 * (fraction or 0), most=3), signed)

    def points(self, fraction: float) -> str:
        return self.patterns["points"].format(self.number(100 * fraction, 2, signed=True))

    def rate(self, rate: float | None) -> str:
        """Write an exchange rate with two, four or more decimals: three would read as thousands."""
        if not rate or rate >= 100:
            return self.number(rate, 2)
        return self.number(rate, max(4, 3 - math.floor(math.log10(abs(rate)))))

    def money(self, amount: float | None, currency: str | None = None, signed: bool = False) -> str:
        """Large amounts are in millions: a billion and a billón are not the same number."""
        if amount is None:
            return MISSING
        if abs(amount) < 1e6:
            written = self.number(amount, 2 if 0 < abs(amount) < 100 else 0, signed)
        else:
            decimals = 2 if abs(amount) < 1e7 else 1 if abs(amount) < 1e9 else 0
            written = self.patterns["million"].format(self.number(amount / 1e6, decimals, signed))
        return f"{currency or self.currency}{_NO_BREAK}{written}"

    def day(self, day: date, form: DayForm = "day") -> str:
        return format_date(day, self.patterns[form], self.patterns["month_names"])


@dataclass(frozen=True)
class MoneyScale:
    """One unit for all the amounts of a table or a chart."""

    formats: Formats
    divisor: float
    decimals: int
    unit: str

    @classmethod
    def fitting(cls, formats: Formats, amounts: Iterable[float | None]) -> Self:
        largest = max((abs(amount or 0) for amount in amounts), default=0)
        name, divisor = "units", 1.0
        if largest >= 3e6:
            name, divisor = "millions", 1e6
        elif largest >= 1e5:
            name, divisor = "thousands", 1e3
        decimals = 2 if largest / divisor < 100 else 1 if largest / divisor < 10_000 else 0
        return cls(formats, divisor, decimals, formats.patterns[name].format(formats.currency))

    def __call__(self, amount: float | None) -> str:
        return self.formats.number(None if amount is None else amount / self.divisor, self.decimals)


def decimals_needed(value: float, most: int) -> int:
    exact = (places for places in range(most) if math.isclose(round(value, places), value))
    return next(exact, most)
