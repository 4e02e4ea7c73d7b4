"""`[fixings]`: overruling the screening of exchange rates."""

import re
from datetime import date
from typing import Annotated, NamedTuple

from pydantic import AfterValidator

from ..bounds import rate
from ..currencies import CURRENCY_PATTERN
from .fields import Many, known_currencies
from .section import Section

_DAY = r"\d{4}-\d\d-\d\d"
_NAME = re.compile(
    rf"({CURRENCY_PATTERN})/({CURRENCY_PATTERN}) +({_DAY})(?:\.\.({_DAY}))?(?: +(.+))?"
)


class NamedFixings(NamedTuple):
    base: str
    quote: str
    first: date
    last: date
    source: str | None
    """None names the fixings of every source."""

    @classmethod
    def parse(cls, name: str) -> "NamedFixings":
        if not (match := _NAME.fullmatch(name.strip())):
            raise ValueError(f'"{name}" does not name a fixing as "USD/UYU 2002-06-20" does')
        base, quote, first, last, source = match.groups()
        days = date.fromisoformat(first), date.fromisoformat(last or first)
        if days[1] < days[0]:
            raise ValueError(f'"{name}" ends before it starts')
        return cls(base, quote, *days, source)


def _names_fixings(written: str) -> str:
    name = re.sub(r"^\s*\S+", lambda pair: pair[0].upper(), written)
    named = NamedFixings.parse(name)
    known_currencies(f"{named.base}/{named.quote}")
    return name


FixingName = Annotated[str, AfterValidator(_names_fixings)]


class Fixings(Section):
    accept: Many[FixingName] = []
    """Fixings to use whatever screening finds, such as `"USD/UYU 2002-06-20"`. The date may be a
    range, `2002-06-20..2002-06-28`, and a source may follow. Later fixings are judged by these."""
    reject: Many[FixingName] = []
    """Fixings never to use, named in the same way. Rejecting prevails over accepting."""
    flag_above: Annotated[float, rate(0, 1000, above=True)] = 0.03
    """A larger move from one fixing to the next is used, and flagged."""
