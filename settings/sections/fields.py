"""The kinds of value that settings hold. Every number, list and table has its bounds."""

from datetime import date
from typing import Annotated, TypeVar

from pydantic import AfterValidator, BeforeValidator, StringConstraints

from ..bounds import DEPRECIATION, LARGEST_AMOUNT, RATE, SHARE, Entries, Fraction, Number, read_day
from ..currencies import CURRENCY_PATTERN, in_capitals, refuse_unknown_currency
from ..strictness import strictness

T = TypeVar("T")

_CODE = f"({CURRENCY_PATTERN})"
_ROUNDING = 2e-3  # published matrices are printed to few digits


def known_currencies(codes: str) -> str:
    """Check a currency, or both sides of a pair."""
    if (own := strictness().own_currencies) is not None:
        for code in codes.split("/"):
            refuse_unknown_currency(code, own)
    return codes


def _rows_add_up(matrix: dict[str, dict[str, float]]) -> dict[str, dict[str, float]]:
    for rating, row in matrix.items():
        total = sum(row.values())
        if (total > 1 or rating in row) and abs(total - 1) > _ROUNDING:
            raise ValueError(f'the row of "{rating}" adds up to {total:g}, not 1')
    return matrix


_CAPITALS, _KNOWN = BeforeValidator(in_capitals), AfterValidator(known_currencies)
Currency = Annotated[str, StringConstraints(pattern=f"^{_CODE}$"), _CAPITALS, _KNOWN]
Pair = Annotated[str, StringConstraints(pattern=f"^{_CODE}/{_CODE}$"), _CAPITALS, _KNOWN]
CurrencyOrPair = Annotated[
    str, StringConstraints(pattern=f"^{_CODE}(/{_CODE})?$"), _CAPITALS, _KNOWN
]
Day = Annotated[date, BeforeValidator(read_day)]

Share = Annotated[float, SHARE]
PositiveShare = Annotated[float, Fraction(0, 1, above=True)]
Correlation = Annotated[float, Fraction(-1, 1)]
Confidence = Annotated[float, Fraction(0.5, 0.99999, above=True)]
Depreciation = Annotated[float, DEPRECIATION]
Rate = Annotated[float, RATE]
"""An interest rate, a rate of growth, or the depreciation that a borrower can bear."""
RiskWeight = Annotated[float, Fraction(0, 12.5)]
Amount = Annotated[float, Number(0, LARGEST_AMOUNT)]
Days = Annotated[int, Number(1, 36_600)]
DaysFromZero = Annotated[int, Number(0, 36_600)]
BusinessDays = Annotated[int, Number(1, 2520)]
Seed = Annotated[int, Number(0, 10**19)]

Few = Annotated[list[T], Entries(20)]
Several = Annotated[list[T], Entries(200)]
Many = Annotated[list[T], Entries(10_000)]
ByCurrency = Annotated[dict[Currency, T], Entries(200)]
ByName = Annotated[dict[str, T], Entries(1000)]

RatingMatrix = Annotated[ByName[ByName[Share]], AfterValidator(_rows_add_up)]
"""Chances of moving from one rating to another. A row may leave out the chance of staying."""
