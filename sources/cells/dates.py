"""Dates, in any of the spellings that banks' and publishers' systems write."""

import re
from calendar import monthrange
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache

import numpy as np
import pyarrow as pa

from ..grid import Cells, Mask, pc
from ..languages import month_names
from ..vocabulary import key, meanings, words
from .missing import is_missing

ORDERS = ("dmy", "mdy", "ymd")
Readings = dict[str, date]
"""By order, the date that a text would be. One that is no date has none."""

_TIME = (
    # Oracle and DB2 write a time with points, and SAS puts a colon before it.
    r"(?i)((T|,? +)\d{1,2}:\d\d(:\d\d([.,]\d+)?)?"
    r"|[- ]\d\d\.\d\d\.\d\d[.,]\d{3,}|:\d\d:\d\d:\d\d)"
    "[ \u00a0\u202f]?([ap]\\.?[ \u00a0\u202f]?m\\.?)?"
    r" ?(Z|UTC|GMT|[-+]\d\d(:?\d\d)?)?$"
)
_NO_MATURITY = r"^(00[-/.]00[-/.]0+|0000-?00-?00|(1900|0001)-?01-?01|0?1[-/.]0?1[-/.](1900|0001))$"
"""What systems write in a date that must be filled, where there is none."""
_NUMERIC = re.compile(r"(\d{1,4}) ?([-/. ]) ?(\d{1,2}) ?\2 ?(\d{1,4})\.?", re.ASCII)
_ISO = re.compile(r"\d{4}-\d\d-\d\d")
_MONTH = re.compile(r"(?:(\d{4})[-/Mm](\d\d?)|(\d\d?)[-/](\d{4}))", re.ASCII)
_SERIAL = re.compile(r"([2-7]\d{4}|2958465|2593224)(?:[.,]\d+)?", re.ASCII)
"""Excel's days from 1954 to 2119, and its 9999-12-31 and 9000-01-01."""
_EARLIEST_SHORT_YEAR = 1960
"""25/12/31 is likelier to be in another order than in 1931."""
_LATEST_MATURITY = 2099
"""The latest year that a maturity's two digits stand for."""
_DAYS_REMEMBERED = 30_000
"""Each piece of a file has much the same dates."""
_EXCEL_EPOCH = date(1899, 12, 30)
_IGNORED = re.compile(
    "de|del|of|st|nd|rd|th|o|feira|(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?"
    "|lun(es)?|martes|mie(rcoles)?|jue(ves)?|vie(rnes)?|sab(ado)?|dom(ingo)?"
    "|segunda|terca|quarta|quinta|sexta"
)


def month_end(year: int, month: int) -> date:
    return date(year, month, monthrange(year, month)[1])


@dataclass(frozen=True)
class DateSpellings:
    """What each cell of a column could be, before the order of day and month is decided."""

    cells: Cells
    """Without their times of day."""
    readings: list[Readings]
    """For each of the cells' distinct texts."""

    @classmethod
    def of(cls, cells: Cells, *, in_future: bool, year_first: bool) -> "DateSpellings":
        texts, indices = cells.distinct
        days = pc.replace_substring_regex(pa.array(texts, pa.string()), _TIME, "")
        if in_future:
            days = pc.replace_substring_regex(days, _NO_MATURITY, "")
        bare = Cells(days.take(indices), name=cells.name)
        latest = _LATEST_MATURITY if in_future else datetime.now(UTC).year + 1
        return cls(bare, [_readings(text, latest, year_first) for text in bare.distinct[0]])

    def votes(self) -> list[int]:
        """Count the cells that each of the `ORDERS` explains."""
        counts = np.bincount(self.cells.distinct[1], minlength=len(self.readings))
        return [int(counts[[order in found for found in self.readings]].sum()) for order in ORDERS]

    def possible_orders(self) -> list[str]:
        return possible_orders([self.votes()])

    def ambiguous(self, orders: list[str]) -> Mask:
        return self._rows([len({found.get(o) for o in orders}) > 1 for found in self.readings])

    def against(self, order: str) -> Mask:
        """Say which cells are a date, but only in another order."""
        return self._rows([bool(found) and order not in found for found in self.readings])

    def only_in(self, order: str) -> Mask:
        return self._rows([list(found) == [order] for found in self.readings])

    def has_months_alone(self) -> bool:
        return any(_month(text, 2100) for text in self.cells.distinct[0])

    def has_serials(self) -> bool:
        return any(map(_SERIAL.fullmatch, self.cells.distinct[0]))

    def swaps(self) -> tuple[set[str], set[str]] | None:
        """Return a few real dates and a few left as text, unless one rules out `half_converted`."""
        texts = self.cells.distinct[0]
        converted = [text for text in texts if _ISO.fullmatch(text)]
        left = {
            t: it for t, it in zip(texts, self.readings, strict=True) if 0 < len(it) < len(ORDERS)
        }
        may_be_swapped = all(text[-2:] <= "12" for text in converted) and all(
            len(found) == 1 and max(found.values()).day > 12 for found in left.values()
        )
        return (set(converted[:3]), set(list(left)[:3])) if may_be_swapped else None

    def missing(self) -> Mask:
        return self.cells.where(is_missing)

    def values(self, order: str) -> pa.Array:
        days = pa.array([found.get(order) for found in self.readings], pa.date32())
        return days.take(self.cells.distinct[1])

    def _rows(self, by_text: list[bool]) -> Mask:
        return np.array(by_text, dtype=bool)[self.cells.distinct[1]]


def possible_orders(votes: list[list[int]]) -> list[str]:
    """Return the orders that explain the most cells, given the votes of a column's pieces."""
    totals = np.sum(votes, axis=0)
    return [order for order, total in zip(ORDERS, totals, strict=True) if total == totals.max()]


def half_converted(swaps: list[tuple[set[str], set[str]] | None]) -> bool:
    """Spot Excel's habit of swapping day and month where it can, leaving the rest as text."""
    found = [piece for piece in swaps if piece]
    kinds = (set().union(*kind) for kind in zip(*found, strict=True))
    return len(found) == len(swaps) and min(map(len, kinds)) >= 3


def looks_like_date(text: str, *, serials: bool = False) -> bool:
    """Say whether a text can be a date. Short runs of digits count only with `serials`."""
    bare = re.sub(_TIME, "", text)
    if not serials and re.fullmatch(r"\d{1,6}([.,]\d+)?", bare):
        return False
    return bool(_readings(bare, 2100))


@lru_cache(maxsize=_DAYS_REMEMBERED)
def _readings(text: str, latest_year: int, year_first: bool = False) -> Readings:
    text = text.removeprefix("'").removeprefix('="').removesuffix('"')
    if match := _NUMERIC.fullmatch(text):
        first, mark, second, third = match.groups()
        if len(first) == 4:
            return _certain(_date(first, second, third, latest_year))
        # Only systems that write dashes put a short year first.
        return _by_order(first, second, third, latest_year, year_first or mark == "-")
    if month := _month(text, latest_year):
        return _certain(month)
    if match := _SERIAL.fullmatch(text):
        return _certain(_EXCEL_EPOCH + timedelta(int(match[1])))
    if match := re.fullmatch(r"(\d{6,8})(?:\.0+)?|(\d{8})T?\d{6}", text, re.ASCII):
        return _packed(match[1] or match[2], latest_year)
    numbers, month_number = _named_month(text)
    if month_number is None or len(numbers) != 2:
        return {}
    day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
    return _certain(_date(year, month_number, day, latest_year))


def _packed(digits: str, latest_year: int) -> Readings:
    if len(digits) == 6:
        found = _by_order(digits[:2], digits[2:4], digits[4:], latest_year, year_first=True)
        if "1950" < digits[:4] < "2100" and "01" <= digits[4:] <= "12":
            found["ymd"] = month_end(int(digits[:4]), int(digits[4:]))
        return found
    if len(digits) == 8 and (day := _date(digits[:4], digits[4:6], digits[6:], latest_year)):
        return _certain(day)
    # A spreadsheet drops the zero of 02122024.
    digits = digits.zfill(8)
    return _by_order(digits[:2], digits[2:4], digits[4:], latest_year, year_first=False)


def _by_order(first: str, second: str, third: str, latest_year: int, year_first: bool) -> Readings:
    found = {
        "dmy": _date(third, second, first, latest_year),
        "mdy": _date(third, first, second, latest_year),
        "ymd": _date(first, second, third, latest_year) if year_first and len(third) < 3 else None,
    }
    return {order: day for order, day in found.items() if day}


def _certain(day: date | None) -> Readings:
    return dict.fromkeys(ORDERS, day) if day else {}


@lru_cache(maxsize=_DAYS_REMEMBERED)
def _month(text: str, latest_year: int) -> date | None:
    if match := _MONTH.fullmatch(text):
        year, month = match[1] or match[4], match[2] or match[3]
    else:
        numbers, month = _named_month(text)
        if month is None or len(numbers) != 1:
            return None
        year = numbers[0]
    first = _date(year, month, "1", latest_year)
    return first and month_end(first.year, first.month)


def _named_month(text: str) -> tuple[list[str], str | None]:
    """Return the numbers in a text, and its month's number if its only word is a month."""
    if len(text) > 50 or _NUMERIC.fullmatch(text):
        return [], None
    pieces = re.findall(r"[0-9]+|[^0-9 ]+", " ".join(words(text)))
    names = [piece for piece in pieces if not piece.isdigit() and not _IGNORED.fullmatch(piece)]
    numbers = [piece for piece in pieces if piece.isascii() and piece.isdigit()]
    return numbers, month_named(names[0]) if len(names) == 1 and numbers else None


def month_named(name: str) -> str | None:
    """Return the number of the month that a word names."""
    spelled = key(name)
    return meanings("months").get(spelled) or (month_names().get(spelled) if spelled[2:] else None)


def _date(year: str, month: str, day: str, latest_year: int) -> date | None:
    if len(year) not in (2, 4):
        return None
    number = int(year)
    if len(year) == 2:
        number += 2000 if 2000 + number <= latest_year else 1900
        if number < _EARLIEST_SHORT_YEAR:
            return None
    try:
        found = date(number, int(month), int(day))
    except ValueError:
        return None
    is_never = latest_year >= _LATEST_MATURITY and _means_never(found)
    return found if 1900 <= number <= 2999 or number == 9999 or is_never else None


def _means_never(day: date) -> bool:
    """Tell a system's "never", such as 9000-01-01 or Oracle's 4712-12-31, from a slip like 3025."""
    is_round = (day.month, day.day) in ((1, 1), (12, 31)) and day.year % 100 in (0, 99)
    return day.year >= 3000 and (is_round or day.year >= 9000 or day.year in (4712, 8888))
