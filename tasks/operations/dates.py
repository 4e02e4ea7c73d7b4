"""Which dates a backfill wants, and which a schedule owes."""

from calendar import monthrange
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

from ...settings.sections import Settings
from ...warehouse.known_inputs import KnownInputs
from ..state.calendar import business_days


def ends_month(settings: Settings, day: date) -> bool:
    """Say whether no business day is left in a day's month."""
    return not business_days(settings, day + timedelta(1), _last_of_month(day))


def closes_after(settings: Settings, snapshots: Iterable[date], day: date) -> bool:
    """Say whether a month's snapshot will be dated after its last business day, as some have."""
    return day != _last_of_month(day) and any(
        dated == _last_of_month(dated) and not business_days(settings, dated, dated)
        for dated in snapshots
    )


def month_end_dates(settings: Settings, inputs: KnownInputs, first: date, last: date) -> list[date]:
    """Return each month's last business day, or a later day of it on which a snapshot is dated.

    A book closed on Saturday the 31st is out of sight of a run for Friday the 30th.
    """
    closings = {snapshot.as_of for load in inputs.loads for snapshot in load.snapshots}
    days = sorted({*business_days(settings, first, _last_of_month(last)), *closings})
    ends = {(day.year, day.month): day for day in days}
    return [day for day in ends.values() if first <= day <= last]


def scheduled_date(settings: Settings, scheduled: datetime) -> tuple[date, bool]:
    """Return the last date due by a scheduled time, and whether the bank is open on that day."""
    day = scheduled.astimezone(ZoneInfo(settings.bank.timezone)).date()
    days = business_days(settings, day - timedelta(366), day)
    return days[-1 - settings.schedule.days_back], days[-1] == day


def _last_of_month(day: date) -> date:
    return day.replace(day=monthrange(day.year, day.month)[1])
