"""The bounds of a setting or a flag, and its number as people type it: 0.35, "0,35" or "35%".

Each class is an annotation, as in `Annotated[float, Fraction(0, 1)]`. Its `str` is its entry in
the manual. Commands declare their flags with these, so pydantic is imported late, for `--help`.
"""

import math
import re
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from .strictness import strictness

EARLIEST_DAY = date(1900, 1, 1)
LARGEST_AMOUNT = 10**18
_TYPED = re.compile(r"([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d{1,3})?)\s*(%?)", re.IGNORECASE)
_MAY_BE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


class Meant(float):
    """A fraction that is no mistyped percentage, as when it was written with its % sign."""


@dataclass(frozen=True)
class Number:
    """From `least` to `most`, both included unless `above` or `below` leaves that end out."""

    least: float
    most: float
    _: KW_ONLY
    above: bool = False
    below: bool = False

    def __str__(self) -> str:
        least, most = (
            f"{end:.0e}".replace("+", "")
            if end and not 1e-9 < abs(end) < 1e12
            else _plain(end, ",")
            for end in (self.least, self.most)
        )
        return f"{'over ' * self.above}{least} to {'under ' * self.below}{most}"

    def __contains__(self, number: float) -> bool:
        is_left_out = (self.above and number == self.least) or (self.below and number == self.most)
        return self.least <= number <= self.most and not is_left_out

    def __get_pydantic_core_schema__(self, kind: Any, handler: Callable) -> Any:
        from pydantic_core import core_schema

        def validate(written: Any) -> Any:
            if strictness().stored:
                return written
            if kind is int and isinstance(written, str):
                raise ValueError(f'must be a whole number with no quotes, not "{written}"')
            number = self.read(written)
            return kind(number) if number == kind(number) else number

        return core_schema.no_info_before_validator_function(validate, handler(kind))

    def read(self, written: Any) -> float:
        """Return the number that is written, or raise a ValueError that says how to write it."""
        number = self._parsed(written) if isinstance(written, str) else written
        if isinstance(number, bool) or not isinstance(number, int | float):
            raise ValueError(f"must be a number, not {written!r}")
        if isinstance(number, float) and not math.isfinite(number):
            raise ValueError(f"must be a finite number, not {written}")
        self._check(number, written)
        return number

    def _parsed(self, text: str) -> float:
        typed = _TYPED.fullmatch(text.strip().replace("−", "-").replace("_", ""))
        if not typed or (typed[2] and not isinstance(self, Fraction)):
            example = '0.35 or "35%"' if isinstance(self, Fraction) else "2500 or 2.5"
            raise ValueError(f'"{text}" is not a number such as {example}')
        digits, sign = typed.groups()
        decimal, whole = digits.replace(",", "."), re.sub("[.,]", "", digits)
        # In decimals, so that "7.1%" is the very number that 0.071 is, with its fingerprint.
        scale = 100 if sign else 1
        number, thousands = (float(Decimal(each) / scale) for each in (decimal, whole))
        is_plain = not sign and "," not in digits
        if not is_plain and _MAY_BE_THOUSANDS.fullmatch(digits) and thousands in self:
            small = _plain(float(decimal))
            raise ValueError(f'"{text}" is ambiguous: write {whole}{sign} or {small}{sign}')
        return Meant(number) if sign else number

    def _check(self, number: float, written: Any) -> None:
        if number not in self:
            raise ValueError(f"{written} is outside its range, {self}")


@dataclass(frozen=True)
class Fraction(Number):
    """A number that may be written as a percentage, and that people mistype as one: 7 for 7%."""

    _: KW_ONLY
    doubted_over: float = math.inf
    """A larger number with no % sign is used, with a warning."""
    refused_over: float = math.inf
    """A larger number with no % sign is refused."""

    def __str__(self) -> str:
        said = f"{super().__str__()}, or in %"
        if self.refused_over < self.most:
            return f"{said}; over {self.refused_over:g} only in %"
        return said

    def _check(self, number: float, written: Any) -> None:
        range_ = Number.__str__(self)
        is_bare = not isinstance(number, Meant) and abs(number) < 1e6
        hint = ""
        if is_bare and number / 100 in self:
            hint = f'write {_plain(number / 100)} or "{_plain(number)}%"'
        if number not in self:
            raise ValueError(f"{written} is outside its range, {range_}{': ' * bool(hint)}{hint}")
        limit = self.refused_over
        if strictness().doubting:
            limit = min(limit, self.doubted_over)
        if is_bare and abs(number) > limit:
            percent = f"{_plain(number * 100)}%"
            raise ValueError(
                f'{written} means {percent}: {hint}, or "{percent}" if you do mean that much'
            )


@dataclass(frozen=True)
class Entries:
    """The most entries that a list or a table may have."""

    most: int

    def __str__(self) -> str:
        return f"up to {self.most:,} entries"

    def __get_pydantic_core_schema__(self, kind: Any, handler: Callable) -> Any:
        from pydantic_core import core_schema

        return core_schema.no_info_wrap_validator_function(self._validate, handler(kind))

    def _validate(self, written: Any, read: Callable) -> Any:
        count = len(written) if isinstance(written, list | dict) else 0
        if count > self.most and not strictness().stored:
            raise ValueError(f"has {count:,} entries, and may have {self.most:,}")
        entries = read(written)
        if len(entries) < count:
            raise ValueError("names one currency twice, in small and in capital letters")
        return entries


def read_day(written: Any, earliest: date = EARLIEST_DAY) -> Any:
    """Read a date that was put in quotes, and refuse one whose year must be a slip."""
    try:
        day = date.fromisoformat(written.strip()) if isinstance(written, str) else written
    except ValueError:
        raise ValueError(f'"{written}" is not a date such as 2025-12-31') from None
    if type(day) is date and day < earliest and not strictness().stored:
        raise ValueError(f"{day} is before {earliest.year}")
    return day


def rate(least: float, most: float = 10, above: bool = False) -> Fraction:
    """Bound a fraction that is seldom over 100%, so that a bare 7 is a slip for 7%."""
    return Fraction(least, most, above=above, doubted_over=1, refused_over=3)


def _plain(number: float, separator: str = "") -> str:
    """Write a number with no exponent and no trailing zeros."""
    return f"{Decimal(f'{number:.15g}' if isinstance(number, float) else number):{separator}f}"


SHARE = Fraction(0, 1)
# Currencies have lost more than three quarters of their value, so a large bare number may be meant.
DEPRECIATION = Fraction(-1, 10, above=True, doubted_over=3)
RATE = rate(-1, above=True)
RATE_SHIFT = rate(-1)
VOLATILITY_FACTOR = Fraction(0, 100)
AMOUNT = Number(0, LARGEST_AMOUNT)
NOTIONAL = Number(-LARGEST_AMOUNT, LARGEST_AMOUNT)
EXCHANGE_RATE = Number(1e-12, 1e12)
COST_OF_CAPITAL = Fraction(0, 1)
PROPOSED_TERMS = {
    "amount": Number(0.01, LARGEST_AMOUNT),
    "days": Number(1, 36_000),
    "payment_months": Number(1, 1200),
    "interest_rate": rate(0, 5),
    "max_depreciation": rate(-0.99),
    "breakeven_rate": EXCHANGE_RATE,
    "pd": Fraction(0, 1, below=True),
    "hedged_share": SHARE,
    "risk_weight": Fraction(0, 12.5, doubted_over=3),
    "collateral": AMOUNT,
    "cost_of_capital": COST_OF_CAPITAL,
}
"""The numbers of a quote."""
