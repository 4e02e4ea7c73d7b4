"""What changed between two runs, and why.

The way from the earlier run to the later is taken in steps, and each figure is computed after each:

    market    the later date, fixings and curves, with the earlier book and settings
    book      then the later loans, borrowers, ratings, balance, capital and trades
    settings  then the later settings

Time belongs to the market step, since a date cannot move without its rates. Every step uses
today's code, so what the steps leave of the stored change is due to changed methods. A step in
which nothing changed is not computed: most days need no computing at all.
"""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ...settings.errors import DataRefused, SettingsError, suggestion
from ...settings.workspace import Workspace
from ...warehouse.datasets import CURVES, DATASETS, FX, LOANS, RATINGS
from ...warehouse.manifests import Run
from ...warehouse.runs import read_result
from ...warehouse.sql import memory_database
from ...warehouse.tables.capital import FIGURES
from ..analysis import Analysis, Figure, Skipped, analyses
from ..context import RunContext, once_a_run, outcome
from ..operations.cache import ContentCache
from ..plan import context_of, has_todays_methods
from .movers import LoanMove, largest_moves

CAUSES = ("market", "book", "settings", "methods")
_MARKET = (FX, CURVES)
_BOOK = tuple(dataset for dataset in DATASETS.values() if dataset not in _MARKET)


@dataclass(frozen=True)
class FigureChange:
    name: str
    meaning: str
    unit: str
    before: float | None
    after: float | None
    parts: dict[str, float] | None
    """By cause. They add up to `change`."""
    reason: str | None = None
    """Why there are no parts."""

    @property
    def change(self) -> float | None:
        return None if self.before is None or self.after is None else self.after - self.before


@dataclass(frozen=True)
class Changes:
    before: Run
    after: Run
    figures: list[FigureChange]
    datasets: list[str]
    """Those whose rows in sight differ."""
    settings: dict[str, tuple[Any, Any]]
    """By dotted name, before and after. None is the default."""
    methods: dict[str, tuple[int | None, int | None]]
    """By analysis, its versions."""
    loans: list[LoanMove] | None
    """Those whose mismatch value moved most. None if that is no longer known for either run."""


def changes_between(
    workspace: Workspace, before: Run, after: Run, figures: Collection[str] = (), loans: int = 10
) -> Changes:
    """Explain the named figures, or all. Going back in time gives the same parts, negated."""
    was, now = _Point.stored(workspace, before), _Point.stored(workspace, after)
    described = was.figures | now.figures
    for name in figures:
        if name not in described:
            raise SettingsError(f'"{name}" is not a figure: {suggestion(name, described)}')
    is_forward = (before.as_of, before.finished_at) <= (after.as_of, after.finished_at)
    steps = _steps(was, now) if is_forward else _steps(now, was)
    explained = []
    for name in figures or described:
        values = was.stored_value(name), now.stored_value(name)
        if values != (None, None) or figures:
            row = described[name]
            unsplit = FigureChange(name, row["meaning"], row["unit"], *values, parts=None)
            explained.append(_split(unsplit, steps, 1 if is_forward else -1))
    return Changes(
        before,
        after,
        explained,
        datasets=[
            dataset.name
            for dataset in DATASETS.values()
            if was.run.inputs.fingerprint([dataset]) != now.run.inputs.fingerprint([dataset])
        ],
        settings=_differences(
            *(dict(_leaves(point.run.settings.affecting_results())) for point in (was, now))
        ),
        methods=_differences(
            *({step.step: step.method_version for step in run.steps} for run in (before, after))
        ),
        loans=largest_moves(workspace, (before, was.run), (after, now.run), loans),
    )


@dataclass(frozen=True, eq=False)
class _Point:
    """A date, inputs and settings: a stored run's, or a mixture of two runs'."""

    run: RunContext
    figures: dict[str, dict[str, Any]]
    """As stored; empty for a mixture."""
    is_as_today: bool = False
    """Whether today's code would give the stored figures."""
    has_older_scale: bool = False
    """Whether its book was checked against another rating scale than its settings have."""

    @classmethod
    def stored(cls, workspace: Workspace, stored: Run) -> "_Point":
        run = context_of(workspace, stored)
        run.cache = ContentCache.of(workspace, workspace.settings())
        rows = read_result(workspace, stored, FIGURES.name)
        figures = {row["name"]: row for row in ([] if rows is None else rows.to_pylist())}
        return cls(run, figures, has_todays_methods(stored))

    def stored_value(self, name: str) -> float | None:
        return self.figures[name]["value"] if name in self.figures else None

    def value(self, name: str) -> float:
        """Return a figure by today's methods, or raise Skipped or DataRefused."""
        if self.is_as_today and (value := self.stored_value(name)) is not None:
            return value
        if self.has_older_scale:
            _require_known_ratings(self.run)
        analysis, figure = _declared(name)
        step = outcome(self.run, analysis).step
        value = figure.value(self.run) if step.status == "finished" else None
        if value is None or not math.isfinite(value):
            raise Skipped(step.reason or f"{analysis.name} gives no value")
        return value


def _steps(first: _Point, last: _Point) -> list[_Point]:
    """Return the points before and after each step. Equal points are one, and computed once."""
    old, new = first.run, last.run
    same_book = old.inputs.fingerprint(_BOOK) == new.inputs.fingerprint(_BOOK)
    same_settings = old.settings.affecting_results() == new.settings.affecting_results()
    same_market = old.inputs.fingerprint(_MARKET) == new.inputs.fingerprint(_MARKET)
    is_still = same_market and old.as_of == new.as_of
    if is_still and same_book and same_settings:
        # Only the code or its libraries can have moved anything.
        return [first] * 4

    def mixture(book: RunContext) -> _Point:
        inputs = new.inputs.taking(_BOOK, book.inputs)
        run = RunContext(new.as_of, old.settings, inputs, new.cache)
        return _Point(run, {}, has_older_scale=_scale(book) != _scale(old))

    after_book = last if same_settings else first if is_still and same_book else mixture(new)
    after_market = first if is_still else after_book if same_book else mixture(old)
    return [first, after_market, after_book, last]


def _scale(run: RunContext) -> set[str]:
    return {*run.settings.credit.ratings, *run.settings.credit.withdrawn}


@once_a_run
def _require_known_ratings(run: RunContext) -> None:
    """A run would be refused for these. Unchecked, they pass for performing ratings."""
    with memory_database() as database:
        for dataset in (LOANS, RATINGS):
            used = database.sql(f"SELECT DISTINCT rating FROM ({run.inputs.query(dataset)})")
            if strangers := {rating for (rating,) in used.fetchall() if rating} - _scale(run):
                raise Skipped(f'the rating "{min(strangers)}" is not in the earlier credit.ratings')


def _split(figure: FigureChange, steps: list[_Point], sign: int) -> FigureChange:
    if figure.before is None or figure.after is None:
        return replace(figure, reason="a run has no such figure")
    try:
        values = [point.value(figure.name) for point in steps][::sign]
    except (Skipped, DataRefused, SettingsError) as reason:
        return replace(figure, reason=f"it cannot be computed on mixed inputs: {reason}")
    moves = [values[at + 1] - values[at] for at in range(3)][::sign]
    methods = (figure.after - values[-1]) + (values[0] - figure.before)
    return replace(figure, parts=dict(zip(CAUSES, [*moves, methods], strict=True)))


def _declared(name: str) -> tuple[Analysis, Figure]:
    for analysis in analyses():
        for figure in analysis.figures:
            if figure.name == name:
                return analysis, figure
    raise Skipped("this release has no such figure")


def _leaves(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in values.items():
        if isinstance(value, dict):
            yield from _leaves(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _differences(was: Mapping[str, Any], now: Mapping[str, Any]) -> dict[str, tuple[Any, Any]]:
    names = sorted(was.keys() | now.keys())
    return {n: (was.get(n), now.get(n)) for n in names if was.get(n) != now.get(n)}
