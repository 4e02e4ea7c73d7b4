"""The days on which banks are open.

The `holidays` package lists a country's days off. Where its banks keep other days, this module
corrects it, as central banks' own fixings show.
"""

from datetime import date, timedelta
from functools import cache

from .sections import Settings

EURO_AREA = "ECB"
"""Stands for a country, with the calendar of the euro's payment system."""

# Movable days, counted from Easter Sunday.
_CARNIVAL, _HOLY_MONDAY_TO_WEDNESDAY = (-48, -47), (-6, -5, -4)
_HOLY_THURSDAY, _GOOD_FRIDAY, _CORPUS_CHRISTI = -3, -2, 60
_ALSO_CLOSED = {"BR": (*_CARNIVAL, _CORPUS_CHRISTI), "MX": (_HOLY_THURSDAY, _GOOD_FRIDAY)}
_OPEN_ALL_THE_SAME = {"UY": _HOLY_MONDAY_TO_WEDNESDAY}


def business_days(settings: Settings, first: date, last: date) -> list[date]:
    """Return the bank's working days from `first` to `last`, both included."""
    calendar = settings.calendar
    # The first two letters of a national currency's code are its country's.
    country = calendar.country or settings.bank.currency[:2]
    closed, working = set(calendar.holidays), set(calendar.working_days)
    days = (first + timedelta(offset) for offset in range((last - first).days + 1))
    return [
        day for day in days if day in working or (banks_open(country, day) and day not in closed)
    ]


def banks_open(country: str, day: date) -> bool:
    """Say whether a country's banks work on a day. In an unknown one, they do on every weekday."""
    weekend, closed = _days_off(country, day.year)
    return day.weekday() not in weekend and day not in closed


@cache
def _days_off(country: str, year: int) -> tuple[set[int], set[date]]:
    """Return the weekdays of the weekend, and the year's bank holidays."""
    import holidays
    from dateutil.easter import easter

    if country == EURO_AREA:
        return {5, 6}, set(holidays.financial_holidays(country, years=year))
    if country not in holidays.list_supported_countries():
        return {5, 6}, set()
    supported = holidays.country_holidays(country).supported_categories
    categories = [name for name in (holidays.PUBLIC, holidays.BANK) if name in supported]
    national = holidays.country_holidays(country, years=year, categories=categories)
    closed = set(national)
    closed |= {easter(year) + timedelta(days) for days in _ALSO_CLOSED.get(country, ())}
    for days in _OPEN_ALL_THE_SAME.get(country, ()):
        # Another holiday may fall in that week, and is then listed beside the week's own name.
        if len(national.get_list(day := easter(year) + timedelta(days))) == 1:
            closed.discard(day)
    if country == "MX":
        closed |= {date(year, 12, 12), *([date(year, 11, 2)] if year >= 2006 else [])}
    return national.weekend, closed
