"""The bank's business days."""

from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

from ...settings.calendars import business_days as business_days
from ...settings.errors import SettingsError
from ...settings.sections import Settings

EARLIEST_BACKFILL = date(1970, 1, 1)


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
    if first < EARLIEST_BACKFILL:
        raise SettingsError(f"--from {first} is before {EARLIEST_BACKFILL}, the earliest allowed")
    if first > last:
        raise SettingsError(f"--from {first} is after --to {last}")
    if first > today(settings):
        raise SettingsError(f"--from {first} is in the future")
    return min(last, today(settings))
