"""What changed between two runs, and why.

The way from the earlier run to the later is taken in steps, and each figure is computed after each:

    market    the later date, fixings, curves and indices, with the earlier book and settings
    book      then the later loans, borrowers, ratings, balance, capital and trades
    settings  then the later settings

Time belongs to the market step, since a date cannot move without its rates. Every step uses
today's code, so what the steps leave of the stored change is due to changed methods. A step in
which nothing changed is not computed: on most days, the four parts need no computing.
"""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any

from ...settings.errors import DataRefused, SettingsError, suggestion
from ...settings.messages import Message
from ...settings.sections import Settings
from ...settings.workspace import Workspace
from ...warehouse.datasets import CURVES, DATASETS, FX, INDICES, LOANS, RATINGS
from ...warehouse.known_inputs import KnownInputs
from ...warehouse.manifests import Run
from ...warehouse.runs import read_result
from ...warehouse.tables.capital import FIGURES
from ..engine.cache import ContentCache
from ..engine.execution import Execution, sources
from ..engine.graph import Graph
from ..engine.nodes import Skipped
from ..engine.workers import Workers, local_workers
from ..stored_runs import seen_by, todays_graph, unchanged_analyses
from ..validation.usability import ratings_off_scale
from .movers import LoanMove, largest_moves
from .stages import StageMove, stage_moves
from .still_market import with_still_market

CAUSES = ("market", "book", "settings", "methods")
_MARKET = (FX, CURVES, INDICES)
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
    time: float | None = None
    """How much of the market's part is the mere passing of time. None if it is not known."""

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
    methods: dict[str, tuple[Any, Any]]
    """By analysis or shared value, its versions."""
    loans: list[LoanMove] | None
    """Those whose mismatch value moved most. None if that is no longer known for either run."""
    stages: list[StageMove] | None = None


def changes_between(
    workspace: Workspace,
    before: Run,
    after: Run,
    figures: Collection[str] = (),
    loans: int = 10,
    in_detail: bool = False,
) -> Changes:
    """Explain the named figures, or all. Going back in time gives the same parts, negated.

    `in_detail` adds the part of time, which costs a run, and the moves between stages.
    """
    graph, runs = todays_graph(workspace), (before, after)
    with local_workers(workspace, workspace.settings()) as workers:
        was, now = (_Point.stored(workspace, graph, workers, run) for run in runs)
        is_forward = (before.as_of, before.finished_at) <= (after.as_of, after.finished_at)
        explained = _explained(was, now, figures, is_forward, in_detail)
        moves = largest_moves(workspace, (before, was.execution), (after, now.execution), loans)
    return Changes(
        before,
        after,
        explained,
        datasets=[
            dataset.name
            for dataset in DATASETS.values()
            if was.inputs.fingerprint([dataset]) != now.inputs.fingerprint([dataset])
        ],
        settings=_differences(
            *(dict(_leaves(point.settings.affecting_results())) for point in (was, now))
        ),
        methods=_differences(before.versions, after.versions),
        loans=moves,
        stages=stage_moves(workspace, before, after) if in_detail else None,
    )


def _explained(
    was: "_Point", now: "_Point", figures: Collection[str], is_forward: bool, in_detail: bool
) -> list[FigureChange]:
    described = was.figures | now.figures
    for name in figures:
        if name not in described:
            raise SettingsError(f'"{name}" is not a figure: {suggestion(name, described)}')
    steps = _steps(was, now) if is_forward else _steps(now, was)
    sign, explained = 1 if is_forward else -1, []
    aged = steps[0].aged(steps[-1].as_of) if in_detail else None
    for name in figures or described:
        values = was.stored_value(name), now.stored_value(name)
        if values != (None, None) or figures:
            row = described[name]
            unsplit = FigureChange(name, row["meaning"], row["unit"], *values, parts=None)
            split = _split(unsplit, steps, sign)
            if aged and split.parts:
                split = replace(split, time=_time(name, steps[0], aged, sign))
            explained.append(split)
    return explained


@dataclass(frozen=True, eq=False)
class _Point:
    """A date, inputs and settings: a stored run's, or a mixture of two runs'."""

    graph: Graph
    cache: ContentCache
    workers: Workers
    as_of: date
    settings: Settings
    inputs: KnownInputs
    figures: dict[str, dict[str, Any]] = field(default_factory=dict)
    """As stored; empty for a mixture."""
    unchanged: Collection[str] = ()
    """The analyses of which today's code would give the stored figures."""
    has_older_scale: bool = False
    """Whether its book was checked against another rating scale than its settings have."""
    still_until: date | None = None
    """A later day on which it is valued, with the market of `as_of`."""

    @classmethod
    def stored(cls, workspace: Workspace, graph: Graph, workers: Workers, run: Run) -> "_Point":
        cache = ContentCache.of(workspace, workspace.settings())
        rows = read_result(workspace, run, FIGURES.name)
        figures = {row["name"]: row for row in ([] if rows is None else rows.to_pylist())}
        unchanged = unchanged_analyses(graph, run)
        return cls(graph, cache, workers, run.as_of, *seen_by(workspace, run), figures, unchanged)

    @cached_property
    def execution(self) -> Execution:
        given = sources(self.as_of, self.settings, self.inputs, self.cache, self.workers)
        if self.still_until:
            return with_still_market(self.graph, given, self.inputs, self.still_until)
        return Execution(self.graph, given)

    def aged(self, day: date) -> "_Point":
        return self if day == self.as_of else replace(self, figures={}, still_until=day)

    @cached_property
    def unknown_ratings(self) -> list[str]:
        """A run would be refused for these. Unchecked, they pass for performing ratings."""
        rated = map(self.execution.get, (LOANS, RATINGS) if self.has_older_scale else ())
        return sorted(it for each in rated for it in ratings_off_scale(each, self.settings.credit))

    def stored_value(self, name: str) -> float | None:
        return self.figures[name]["value"] if name in self.figures else None

    def value(self, name: str) -> float:
        """Return a figure by today's methods, or raise Skipped or DataRefused."""
        stored = self.stored_value(name)
        if stored is not None and self.figures[name]["analysis"] in self.unchanged:
            return stored
        if self.unknown_ratings:
            raise Skipped(Message("rating_not_in_earlier_scale", rating=self.unknown_ratings[0]))
        if (figure := self.graph.figures.get(name)) is None:
            raise Skipped(Message("figure_not_in_release"))
        if (value := self.execution.get(figure)) is None or not math.isfinite(value):
            raise Skipped(Message("no_value", name=name))
        return float(value)


def _steps(old: _Point, new: _Point) -> list[_Point]:
    """Return the points before and after each step. Equal points are one, and computed once."""
    same_book = old.inputs.fingerprint(_BOOK) == new.inputs.fingerprint(_BOOK)
    same_settings = old.settings.affecting_results() == new.settings.affecting_results()
    same_market = old.inputs.fingerprint(_MARKET) == new.inputs.fingerprint(_MARKET)
    is_still = same_market and old.as_of == new.as_of
    if is_still and same_book and same_settings:
        # Only the code or its libraries can have moved anything.
        return [old] * 4

    def mixture(book: _Point) -> _Point:
        inputs, is_older = new.inputs.taking(_BOOK, book.inputs), _scale(book) != _scale(old)
        mixed = replace(new, settings=old.settings, inputs=inputs)
        return replace(mixed, figures={}, unchanged=(), has_older_scale=is_older)

    after_book = new if same_settings else old if is_still and same_book else mixture(new)
    after_market = old if is_still else after_book if same_book else mixture(old)
    return [old, after_market, after_book, new]


def _scale(point: _Point) -> set[str]:
    return {*point.settings.credit.ratings, *point.settings.credit.withdrawn}


def _split(figure: FigureChange, steps: list[_Point], sign: int) -> FigureChange:
    if figure.before is None or figure.after is None:
        return replace(figure, reason=Message("figure_not_in_run"))
    try:
        values = [point.value(figure.name) for point in steps][::sign]
    except (Skipped, DataRefused, SettingsError) as reason:
        return replace(figure, reason=f"it cannot be computed on mixed inputs: {reason}")
    moves = [values[at + 1] - values[at] for at in range(3)][::sign]
    methods = (figure.after - values[-1]) + (values[0] - figure.before)
    return replace(figure, parts=dict(zip(CAUSES, [*moves, methods], strict=True)))


def _time(name: str, old: _Point, aged: _Point, sign: int) -> float | None:
    try:
        return sign * (aged.value(name) - old.value(name))
    except (Skipped, DataRefused, SettingsError):
        return None


def _leaves(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in values.items():
        if isinstance(value, dict):
            yield from _leaves(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _differences(was: Mapping[str, Any], now: Mapping[str, Any]) -> dict[str, tuple[Any, Any]]:
    names = sorted(was.keys() | now.keys())
    return {n: (was.get(n), now.get(n)) for n in names if was.get(n) != now.get(n)}
