"""What a service is: the series it has, how to ask for one, and how to read the answer."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from ...settings.errors import SettingsError
from ...settings.messages import Message
from .reply import Reply


@dataclass(frozen=True)
class Series:
    """The price of one unit of `base` in `quote`, the way round that it is published."""

    base: str
    quote: str
    code: str

    @property
    def pair(self) -> str:
        return f"{self.base}/{self.quote}"


class Span(NamedTuple):
    """Both ends are included."""

    first: date
    last: date

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1

    def covers(self, day: date) -> bool:
        return self.first <= day <= self.last

    def message(self, stem: str, **parameters: object) -> Message:
        """Return the message `STEM_on` about a single day, or else `STEM_between`."""
        if self.days == 1:
            return Message(f"{stem}_on", day=self.first, **parameters)
        return Message(f"{stem}_between", first=self.first, last=self.last, **parameters)

    def __str__(self) -> str:
        return f"on {self.first}" if self.days == 1 else f"from {self.first} to {self.last}"


@dataclass(frozen=True)
class Request:
    """It has no repr, because any part of it may hold a token."""

    path: str = ""
    """What follows the service's address, with its query."""
    headers: Mapping[str, str] = field(default_factory=dict)
    body: str | None = None
    """A request with a body is a POST."""

    __repr__ = object.__repr__


class Quote(NamedTuple):
    day: date
    prices: tuple[str, ...]
    """As written: one rate, or buy and sell."""


class Quota(NamedTuple):
    requests: int
    seconds: float


@dataclass(frozen=True)
class Service:
    publisher: str
    """The `source` of its fixings."""
    address: str
    series: Mapping[str, Series]
    """By currency."""
    request: Callable[[Series, Span, str], Request]
    """Its last argument is the token, or empty."""
    read: Callable[[Series, Reply], list[Quote]]
    first_day: date
    """Nothing earlier is asked for."""
    usual_currency: str = "USD"
    longest_span_days: int | None = None
    quota: Quota | None = None
    token_variable: str | None = None

    @property
    def name(self) -> str:
        return self.publisher.lower()

    def chosen_series(self, currencies: Sequence[str] | None, bank_currency: str) -> list[Series]:
        if not currencies:
            currencies = [c for c in (self.usual_currency, bank_currency) if c in self.series]
        for currency in currencies:
            if currency not in self.series:
                raise SettingsError(
                    f'"{currency}" cannot be fetched from {self.publisher}. '
                    f"Choose among {', '.join(sorted(self.series))}."
                )
        return [self.series[currency] for currency in dict.fromkeys(currencies)]
