"""The bank's business days."""

from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

from ...settings.errors import SettingsError
from ...settings.sections import Settings


def today(settings: Settings) -> date:
    return datetime.now(ZoneInfo(settings.bank.timezone)).date()


def in_utc(moment: datetime, timezone: str) -> datetime:
    """A time with no zone is the bank's."""
    moment = moment if moment.tzinfo else moment.replace(tzinfo=ZoneInfo(timezone))
    # Not `astimezone`: after that, Prefect's own kind of datetime loses its zone in a sum.
    return datetime.fromtimestamp(moment.timestamp(), UTC)


def knowledge_time(moment: datetime, timezone: str) -> datetime:
    """Return a past time in UTC."""
    if (known_at := in_utc(moment, timezone)) > datetime.now(UTC):
        raise SettingsError(f"--known-at {moment:%Y-%m-%dT%H:%M} is in the future")
    return known_at


def last_to_backfill(settings: Settings, first: date, last: date) -> date:
    """Return `last`, or today if that is sooner."""
    if first > last:
        raise SettingsError(f"--from {first} is after --to {last}")
    if first > today(settings):
        raise SettingsError(f"--from {first} is in the future")
    return min(last, today(settings))


def business_days(settings: Settings, first: date, last: date) -> list[date]:
    """Return the working days from `first` to `last`, both included."""
    import holidays

    calendar, years = settings.calendar, range(first.year, last.year + 1)
    # The first two letters of a national currency's code are its country's.
    country = calendar.country or settings.bank.currency[:2]
    closed, weekend = set(calendar.holidays), {5, 6}
    if country in holidays.list_supported_countries():
        supported = holidays.country_holidays(country).supported_categories
        categories = [name for name in (holidays.PUBLIC, holidays.BANK) if name in supported]
        national = holidays.country_holidays(country, years=years, categories=categories)
        closed, weekend = closed | set(national), national.weekend
    elif calendar.country:
        raise SettingsError(f'calendar.country: no holidays are known for "{country}"')
    days = (first + timedelta(offset) for offset in range((last - first).days + 1))
    return [
        day
        for day in days
        if day in calendar.working_days or (day.weekday() not in weekend and day not in closed)
    ]
