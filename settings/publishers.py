"""When each central bank's fixings come out, so that none is awaited or missed before its time."""

from datetime import date, timedelta

from .calendars import EURO_AREA, banks_open, business_days
from .sections import Settings

_COUNTRIES = {
    "BANXICO": "MX",
    "BCB": "BR",
    "BCRP": "PE",
    "BCU": "UY",
    "ECB": EURO_AREA,
    "FRED": "US",
}


def overdue_fixings(
    settings: Settings, source: str | None, latest: date, as_of: date, run_on: date | None = None
) -> list[date]:
    """Return the business days after `latest`, up to `as_of`, whose fixings should be out.

    `source` is that of the fixings. One that is no known publisher owes every business day's.
    The run is on the evening of `as_of`, or on the morning of a later day, `run_on`.
    """
    days = business_days(settings, latest + timedelta(1), as_of)
    publisher, run_on = (source or "").upper(), run_on or as_of
    if publisher not in _COUNTRIES:
        return days
    country, published = _COUNTRIES[publisher], as_of
    if publisher == "BCRP":  # on its next business day
        published = _last_open(country, run_on) - timedelta(1)
    elif publisher == "FRED":  # the week before, on the afternoon of a week's first business day
        released = _last_open(country, as_of if run_on == as_of else run_on - timedelta(1))
        published = released - timedelta(released.weekday() + 1)
    return [day for day in days if day <= published and banks_open(country, day)]


def _last_open(country: str, day: date) -> date:
    while not banks_open(country, day):
        day -= timedelta(1)
    return day
