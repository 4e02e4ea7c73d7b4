"""Whether each date's current version is what a run would give now, and if not, why."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal

from ...settings.sections import Settings
from ...settings.workspace import Workspace
from ...warehouse.datasets import BALANCE, DERIVATIVES, LOANS
from ...warehouse.known_inputs import KnownInputs
from ...warehouse.manifests import Run
from ...warehouse.runs import latest_versions, runs_of
from ..plan import plan_run
from ..state.calendar import business_days
from .dates import month_end_dates

Dates = Literal["business_days", "month_ends", "published"]


@dataclass(frozen=True)
class Freshness:
    as_of: date
    current: Run | None
    changed: tuple[str, ...] = ()
    """Which of the inputs, the settings and the methods differ from the current version's."""
    first_book: date | None = None
    """Set for a date with no run that is before the bank's first book, and so cannot have one."""

    @property
    def is_due(self) -> bool:
        return self.first_book is None and (self.current is None or bool(self.changed))

    @property
    def is_up_to_date(self) -> bool:
        return self.current is not None and not self.changed

    def __str__(self) -> str:
        if self.current is None:
            return "missing"
        return f"stale: {' and '.join(self.changed)} changed" if self.changed else "up to date"


def freshness(workspace: Workspace, settings: Settings, days: Iterable[date]) -> list[Freshness]:
    current, stored = latest_versions(runs_of(workspace)), KnownInputs.stored(workspace)
    first_book = _first_book(stored)
    return [
        Freshness(day, run, changed_since(workspace, settings, run, stored))
        if (run := current.get(day))
        else Freshness(day, None, first_book=first_book if day < first_book else None)
        for day in days
    ]


def _first_book(stored: KnownInputs) -> date:
    """Return the first date on which a bank with a loan book holds anything.

    A bank with no loan book may be run on its rates alone, so it has no such date.
    """
    if not stored.snapshots(LOANS):
        return date.min
    return min(day for held in (LOANS, BALANCE, DERIVATIVES) for day in stored.snapshots(held))


def before_first_book(wanted: Iterable[Freshness]) -> str:
    """Say in one sentence which of these dates cannot be run, or nothing if all can."""
    if not (early := [each for each in wanted if each.first_book]):
        return ""
    first, last = early[0].as_of, early[-1].as_of
    which = first if first == last else f"The {len(early):,} dates from {first} to {last}"
    return f"{which} cannot be run: the bank's first book is of {early[0].first_book}."


def changed_since(
    workspace: Workspace, settings: Settings, run: Run, stored: KnownInputs | None = None
) -> tuple[str, ...]:
    """Name which of the inputs, the settings and the methods now differ from a run's."""
    was = dict(run.fingerprints)
    now = dict(plan_run(workspace, settings, run.as_of, stored=stored).fingerprints)
    parts = ("inputs", "settings", "methods")
    return tuple(part for part in parts if was[f"{part}_fingerprint"] != now[f"{part}_fingerprint"])


def wanted_dates(
    workspace: Workspace,
    settings: Settings,
    first: date,
    last: date,
    dates: Dates = "business_days",
) -> list[Freshness]:
    """Judge a backfill's dates. A day off that was once run is kept up to date with the rest."""
    days = [day for day in latest_versions(runs_of(workspace)) if first <= day <= last]
    if dates == "month_ends":
        days = month_end_dates(settings, KnownInputs.stored(workspace), first, last)
    elif dates == "business_days":
        days = sorted({*business_days(settings, first, last), *days})
    return freshness(workspace, settings, days)


def dates_to_catch_up(workspace: Workspace, settings: Settings, last: date) -> list[date]:
    """Return the recent dates up to `last` that the schedule has missed, or should restate."""
    began = min((run.as_of for run in runs_of(workspace)), default=date.max)
    first = max(began, last - timedelta(settings.schedule.catch_up_days))
    if first > last:
        return []
    kinds: tuple[Dates, ...] = ("business_days", "month_ends")
    owed = {
        each.as_of
        for dates in kinds
        for each in wanted_dates(workspace, settings, first, last, dates)
        if each.is_due and (each.current is None or settings.schedule.restate)
    }
    return sorted(owed)
