"""Which days to ask for. It follows from the stored fixings alone: no progress is recorded."""

from collections.abc import Collection
from datetime import date, timedelta
from itertools import groupby

from .service import Span

_LONGEST_HOLIDAY_WEEKDAYS = 4
_BRIDGED_DAYS = 92
"""Gaps this close share a request, or years of holidays would take a request each."""


def missing_weekdays(wanted: Span, stored: Collection[date]) -> list[date]:
    return [day for day in _weekdays(wanted) if day not in stored]


def overdue_weekdays(wanted: Span, stored: Collection[date], recheck_days: int) -> list[date]:
    """Return the missing weekdays, but for holidays.

    A holiday is a short gap that the service left open for `recheck_days` of later fixings.
    """
    latest = max(filter(wanted.covers, stored), default=wanted.first)
    overdue: list[date] = []
    for is_stored, days in groupby(_weekdays(wanted), key=lambda day: day in stored):
        gap = list(days)
        is_settled = (latest - gap[-1]).days > recheck_days
        is_holiday = is_settled and len(gap) <= _LONGEST_HOLIDAY_WEEKDAYS
        if not is_stored and not is_holiday:
            overdue += gap
    return overdue


def history(until: date, years: int, stored: Collection[date]) -> Span:
    """Return the last years, and the way back to stored fixings that end before them.

    A hole between the two would read as one day's move.
    """
    first = date.fromordinal(max(1, until.toordinal() - round(years * 365.25)))
    latest = max((day for day in stored if day <= until), default=first)
    return Span(min(first, latest), until)


def covering_spans(days: list[date], longest_days: int | None) -> list[Span]:
    """Return few spans that cover these days, which are in order."""
    spans: list[Span] = []
    for day in days:
        if spans and (day - spans[-1].last).days <= _BRIDGED_DAYS:
            extended = Span(spans[-1].first, day)
            if longest_days is None or extended.days <= longest_days:
                spans[-1] = extended
                continue
        spans.append(Span(day, day))
    return spans


def _weekdays(span: Span) -> list[date]:
    days = (span.first + timedelta(offset) for offset in range(span.days))
    return [day for day in days if day.weekday() < 5]
