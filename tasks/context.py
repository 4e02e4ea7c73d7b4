"""All that an analysis may read: a date, the settings, and the inputs in sight from that date."""

import threading
import time
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import wraps
from typing import Any, Concatenate, ParamSpec, Protocol, TypeVar

import pandas as pd

from ..settings.errors import DataRefused
from ..settings.sections import Settings
from ..warehouse.declarations import Dataset, ResultTable
from ..warehouse.known_inputs import KnownInputs
from ..warehouse.manifests import Check, Step
from .analysis import Analysis, Skipped, Tables, writer_of
from .inputs.frames import as_frame
from .operations.cache import ContentCache

P = ParamSpec("P")
T = TypeVar("T")
Part = TypeVar("Part")


class Cluster(Protocol):
    """Other processes, which can each make a run's context again from its stored inputs."""

    def map(
        self, run: "RunContext", function: Callable[["RunContext", Part], T], parts: Sequence[Part]
    ) -> list[T]: ...


@dataclass
class _Memo:
    lock: threading.Lock = field(default_factory=threading.Lock)
    done: bool = False
    value: Any = None
    error: Exception | None = None


class RunContext:
    """One run's view. Analyses on several threads share it, and must not change what it lends."""

    def __init__(
        self,
        as_of: date,
        settings: Settings,
        inputs: KnownInputs,
        cache: ContentCache | None = None,
        cluster: Cluster | None = None,
    ) -> None:
        self.as_of = as_of
        self.settings = settings
        self.inputs = inputs.seen_from(until=as_of)
        self.cache = cache
        self._cluster = cluster
        self._memos: dict[Hashable, _Memo] = {}
        self._checks: set[Check] = set()

    def has(self, dataset: Dataset) -> bool:
        return bool(self.inputs.loads_of(dataset))

    def snapshot_date(self, dataset: Dataset) -> date | None:
        """Return the date of the latest snapshot on or before the run's."""
        return max(_snapshot_dates(self, dataset), default=None)

    def rows(self, dataset: Dataset) -> pd.DataFrame:
        """Return a dataset's latest snapshot, or the whole of a series. Dates are datetime64."""
        return _rows(self, dataset)

    def result(self, table: ResultTable) -> pd.DataFrame | None:
        """Return another analysis's table, or None if it was skipped."""
        return outcome(self, writer_of(table)).tables.get(table)

    def needed(self, table: ResultTable) -> pd.DataFrame:
        """Return another analysis's table, or be skipped for the same reason as it was."""
        other = outcome(self, writer_of(table))
        if table not in other.tables:
            raise Skipped(other.step.reason or f"there is no {table.name}")
        return other.tables[table]

    def warn(self, name: str, message: str) -> None:
        """Put a warning in `meta.checks` and the summary. Name loans and ids, never borrowers."""
        self.record(Check(name=name, status="warning", message=message))

    def record(self, check: Check) -> None:
        self._checks.add(check)

    @property
    def checks(self) -> list[Check]:
        return sorted(self._checks.copy(), key=lambda check: (check.name, check.message or ""))

    def cached(self, key: object, compute: Callable[[], T]) -> T:
        """Compute something costly, or recall what any run got for the same key.

        The key must hold everything that `compute` reads, and `compute` must not warn. See
        `ContentCache` for what the two may be made of.
        """
        return self.cache.get(key, compute) if self.cache else compute()

    def partitions(self, rows: int) -> list[slice]:
        """Split a book's rows into the parts to give `map`: one, unless there is a cluster."""
        size = self.settings.dask.partition_loans if self._cluster else max(rows, 1)
        return [slice(start, start + size) for start in range(0, rows, size)]

    def map(self, function: Callable[["RunContext", Part], T], parts: Sequence[Part]) -> list[T]:
        """Return `function(run, part)` for each part, from the cluster if there is one.

        The function must be a module's own, and the parts and results must pickle.
        """
        if self._cluster is None or len(parts) < 2:
            return [function(self, part) for part in parts]
        return self._cluster.map(self, function, parts)

    def remembered(self, key: Hashable, compute: Callable[[], T]) -> T:
        memo = self._memos.setdefault(key, _Memo())
        with memo.lock:
            if not memo.done:
                try:
                    memo.value = compute()
                except (Skipped, DataRefused) as error:
                    memo.error = error
                memo.done = True
        if memo.error:
            raise memo.error
        return memo.value


def once_a_run(
    function: Callable[Concatenate[RunContext, P], T],
) -> Callable[Concatenate[RunContext, P], T]:
    """Compute something that several analyses share once for each run and set of arguments."""

    @wraps(function)
    def shared(run: RunContext, /, *arguments: P.args, **named: P.kwargs) -> T:
        key = (function, arguments, tuple(named.items()))
        return run.remembered(key, lambda: function(run, *arguments, **named))

    return shared


@dataclass(frozen=True)
class Outcome:
    step: Step
    tables: Tables


@once_a_run
def outcome(run: RunContext, analysis: Analysis) -> Outcome:
    """Compute an analysis, or say why it is skipped."""
    started = time.perf_counter()
    try:
        for need in analysis.needs:
            if isinstance(need, ResultTable):
                run.needed(need)
            elif not run.has(need):
                raise Skipped(f"there is no {need.name} data on or before {run.as_of}")
        tables, status, reason = analysis.compute(run), "finished", None
    except Skipped as skipped:
        if analysis.name in run.settings.run.required:
            raise DataRefused(f"{analysis.name} is in run.required, but {skipped}") from None
        tables, status, reason = {}, "skipped", str(skipped)
    step = Step(
        step=analysis.name,
        method_version=analysis.version,
        status=status,
        reason=reason,
        seconds=time.perf_counter() - started,
    )
    return Outcome(step, tables)


@once_a_run
def _snapshot_dates(run: RunContext, dataset: Dataset) -> list[date]:
    return list(run.inputs.snapshots(dataset))


@once_a_run
def _rows(run: RunContext, dataset: Dataset) -> pd.DataFrame:
    only = run.snapshot_date(dataset) if dataset.is_snapshot else None
    return as_frame(run.inputs.rows(dataset, only))
