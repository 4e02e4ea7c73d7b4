"""`[schedule]`: when `descalce serve` runs, and how long it waits."""

from typing import Annotated, Literal

from pydantic import Field

from .section import Section

DatasetName = Literal[
    "fx", "curves", "loans", "obligors", "ratings", "balance", "capital", "derivatives"
]


class Schedule(Section):
    cron: str = "0 19 * * *"
    """When the run starts, in `bank.timezone`. Days that are not business days are passed over."""
    days_back: Annotated[int, Field(ge=0, le=30)] = 0
    """How many business days before the scheduled one to run: 1 for a morning run of yesterday."""
    wait_for: list[DatasetName] = ["fx"]
    """Datasets that should have rows of the run's own date before it starts."""
    wait_for_at_month_end: list[DatasetName] = []
    """Further datasets to wait for on a month's last business day, if they are dated on it."""
    wait_minutes: Annotated[float, Field(ge=0, le=1440)] = 120
    """The deadline, from the scheduled time. The run then uses the latest inputs that it has."""
    poll_seconds: Annotated[float, Field(gt=0, le=3600)] = 300
    """How often a waiting run looks at the inbox and asks `fetch.sources`."""
    retries: Annotated[int, Field(ge=0, le=20)] = 3
    """Further attempts after a fault of the machine or the network, such as a full disk."""
    retry_seconds: Annotated[float, Field(ge=0, le=3600)] = 60
    """The wait before the first of them. It doubles for each later one."""
    catch_up_days: Annotated[int, Field(ge=0, le=3660)] = 31
    """How far back business days with no run are made up. Never before the first run's date."""
    restate: bool = False
    """Whether catching up also runs the stale dates among those days again."""
    runs_at_once: Annotated[int, Field(ge=1, le=16)] = 2
    """How many scheduled runs and backfills may be under way together."""
    port: Annotated[int, Field(ge=0, le=65535)] = 4200
    """The loopback port of `serve`'s own Prefect server. 0 takes any free one."""
