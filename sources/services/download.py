"""Asking a service for what is missing, and sorting its quotes into fixings and faults."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from itertools import count
from typing import NamedTuple

from ...settings.errors import DataRefused
from ...settings.messages import Message
from ...settings.sections.fetch import Fetch
from .client import connected
from .failures import ServiceDown, ServiceFailed
from .prices import rate_of
from .reply import excerpt
from .service import Quote, Series, Service, Span

log = logging.getLogger("descalce")

_TOLERATED_SHARE = 0.05
_TOLERATED_QUOTES = 3
"""In a short reply, so that one bad day does not hold back the days after it."""


class Fixing(NamedTuple):
    line: int
    """The quote's place among all those of the download."""
    series: Series
    day: date
    rate: float
    is_mid: bool


class SetAside(NamedTuple):
    line: int
    value: str
    reason: str


@dataclass
class Download:
    fixings: list[Fixing] = field(default_factory=list)
    set_aside: list[SetAside] = field(default_factory=list)
    failures: list[ServiceFailed | DataRefused] = field(default_factory=list)


def download(service: Service, wanted: Mapping[Series, list[Span]], settings: Fetch) -> Download:
    """Return what arrived, and why the rest did not."""
    result = Download()
    lines = count(1)
    with connected(service, settings) as client:
        for series, spans in wanted.items():
            for span in spans:
                log.info("Asking %s for %s %s", service.publisher, series.pair, span)
                lacking = partial(_lacking, service, series, span)
                try:
                    quotes = {next(lines): quote for quote in client.quotes(series, span)}
                except (ServiceFailed, DataRefused) as failure:
                    result.failures.append(type(failure)(lacking(failure)))
                    if isinstance(failure, ServiceDown):
                        return result
                    break
                try:
                    fixings, set_aside = _sorted_out(series, quotes)
                except DataRefused as refusal:
                    # Bad days long ago must not keep today's fixing out.
                    result.failures.append(DataRefused(lacking(refusal)))
                    continue
                result.fixings += fixings
                result.set_aside += set_aside
    return result


def _lacking(service: Service, series: Series, span: Span, cause: Exception) -> Message:
    return span.message("fetch_failed", publisher=service.publisher, pair=series.pair, cause=cause)


def _sorted_out(series: Series, quotes: dict[int, Quote]) -> tuple[list[Fixing], list[SetAside]]:
    by_day: dict[date, Fixing] = {}
    invalid: list[SetAside] = []
    superseded: list[SetAside] = []
    for line, (day, prices) in quotes.items():
        try:
            rate = rate_of(prices)
        except ValueError as fault:
            written = excerpt(" and ".join(prices))
            reason = Message("quote_fault", pair=series.pair, day=day, value=written, fault=fault)
            invalid.append(SetAside(line, written, reason))
            continue
        if rate is None:
            continue
        if (earlier := by_day.get(day)) and earlier.rate != rate:
            reason = Message(
                "two_quotes", pair=series.pair, day=day, first=earlier.rate, second=rate
            )
            superseded.append(SetAside(earlier.line, str(earlier.rate), reason))
        by_day[day] = Fixing(line, series, day, rate, is_mid=len(prices) > 1)

    tolerated = max(_TOLERATED_QUOTES, _TOLERATED_SHARE * len(quotes)) if by_day else 0
    if len(invalid) > tolerated:
        raise DataRefused(
            Message("invalid_quotes", some=len(invalid), all=len(quotes), quote=invalid[0].reason)
        )
    return list(by_day.values()), invalid + superseded
