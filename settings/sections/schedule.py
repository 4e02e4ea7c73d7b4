"""`[schedule]`: when `descalce serve` runs, and how long it waits."""

import re
from datetime import UTC, datetime
from typing import Annotated, Literal

from pydantic import AfterValidator

from ..bounds import Number
from ..strictness import strictness
from .fields import Few
from .section import Section

DatasetName = Literal[
    "fx", "curves", "loans", "obligors", "ratings", "balance", "capital", "derivatives"
]


_NAMED_SCHEDULES = ("@hourly", "@daily", "@midnight", "@weekly", "@monthly", "@yearly", "@annually")


def _cron(schedule: str) -> str:
    if strictness().stored or schedule.lower() in _NAMED_SCHEDULES:
        return schedule
    from cronsim import CronSim, CronSimError

    # Prefect is too slow to import here. Unlike cronsim, it takes "?", "L5" and ranges that wrap
    # around, and puts seconds and years last.
    fields = re.sub(r"\bL(?=\d)", "", schedule.upper()).replace("?", "*").replace("-", ",").split()
    try:
        CronSim(" ".join(fields[5:6] + fields[:5] + fields[7:]), datetime.now(UTC))
    except CronSimError as error:
        raise ValueError(
            f'"{schedule}" is not a schedule ({str(error).lower()}): give minute, hour, day, '
            'month and weekday, such as "0 19 * * *" for 19:00 each day'
        ) from None
    return schedule


class Schedule(Section):
    cron: Annotated[str, AfterValidator(_cron)] = "0 19 * * *"
    """When the run starts, in `bank.timezone`. Days that are not business days are passed over."""
    days_back: Annotated[int, Number(0, 30)] = 0
    """How many business days before the scheduled one to run: 1 for a morning run of yesterday."""
    wait_for: Few[DatasetName] = ["fx"]
    """Datasets that should have rows of the run's own date before it starts."""
    wait_for_at_month_end: Few[DatasetName] = []
    """Further datasets to wait for on a month's last business day, if they are dated on it."""
    wait_minutes: Annotated[float, Number(0, 1440)] = 120
    """The deadline, from the scheduled time. The run then uses the latest inputs that it has."""
    poll_seconds: Annotated[float, Number(0, 3600, above=True)] = 300
    """How often a waiting run looks at the inbox and asks `fetch.sources`."""
    retries: Annotated[int, Number(0, 20)] = 3
    """Further attempts after a fault of the machine or the network, such as a full disk."""
    retry_seconds: Annotated[float, Number(0, 3600)] = 60
    """The wait before the first of them. It doubles for each later one."""
    catch_up_days: Annotated[int, Number(0, 3660)] = 31
    """How far back business days with no run are made up. Never before the first run's date."""
    restate: bool = False
    """Whether catching up also runs the stale dates among those days again."""
    runs_at_once: Annotated[int, Number(1, 16)] = 2
    """How many scheduled runs and backfills may be under way together."""
    port: Annotated[int, Number(0, 65535)] = 4200
    """The loopback port of `serve`'s own Prefect server. 0 takes any free one."""
