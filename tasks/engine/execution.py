"""Computing a graph's nodes. The daily run, backfills, `verify` and questions all come here."""

import os
import threading
import time
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from graphlib import TopologicalSorter
from typing import Any, Literal, Self, TypeVar, overload

import pandas as pd

from ...settings.errors import DataRefused, SettingsError
from ...settings.messages import Message, messages_made
from ...settings.sections import Settings
from ...settings.sections.section import Section
from ...warehouse.datasets import DATASETS
from ...warehouse.declarations import Dataset, ResultTable
from ...warehouse.known_inputs import KnownInputs
from ...warehouse.manifests import Check
from .batches import Batches
from .cache import ContentCache
from .checks import collecting
from .graph import Graph
from .inputs import AllInputs, Input
from .nodes import Figure, Node, Parameter, Skipped, parameter_for
from .workers import Workers

T = TypeVar("T")

NODES_AT_ONCE = max(2, os.cpu_count() or 1)
"""More than there are cores would only add to the peak of memory."""


@dataclass(frozen=True)
class Outcome:
    values: Mapping[Hashable, Any] = field(default_factory=dict)
    error: Exception | None = None
    """Why there are no values: `Skipped`, or a fault of this node or of one that it reads."""
    seconds: float = 0.0

    @property
    def status(self) -> Literal["finished", "skipped", "failed"]:
        if self.error is None:
            return "finished"
        return "skipped" if isinstance(self.error, Skipped) else "failed"


Submit = Callable[[Node, Callable[[], Outcome]], Future[Any]]
"""Starts a node's work on some thread of this process."""


def sources(
    as_of: date,
    settings: Settings,
    known: KnownInputs,
    cache: ContentCache | None = None,
    workers: Workers | None = None,
) -> dict[Hashable, Any]:
    """Return the inputs that no node makes, by the key that a parameter declares."""
    in_sight = known.seen_from(until=as_of)
    inputs = {dataset: Input(dataset, in_sight) for dataset in DATASETS.values()}
    sections = {type(each): each for _, each in settings if isinstance(each, Section)}
    return {
        date: as_of,
        Settings: settings,
        ContentCache: cache or ContentCache(),
        Workers: workers or Workers(),
        **sections,
        AllInputs: inputs,
        **inputs,
    }


class Execution:
    """A graph on one date's inputs. Each node is computed at most once, when it is first wanted.

    `given` holds the `sources`, and any shared value that is to stand in for its node's.
    """

    def __init__(self, graph: Graph, given: Mapping[Hashable, Any]) -> None:
        self.graph, self._given = graph, given
        self.as_of: date = given[date]
        self.settings: Settings = given[Settings]
        self.outcomes: dict[Node, Outcome] = {}
        self.messages: dict[str, Message] = {}
        """Every message that was made, by its English text, so that reports can translate it."""
        self._checks: set[Check] = set()
        self._unbatched: Execution | None = None
        self._lock = threading.Lock()

    @property
    def checks(self) -> list[Check]:
        return sorted(self._checks, key=lambda it: (it.name, it.dataset or "", it.message or ""))

    def changed(self, values: Mapping[Hashable, Any], unmoved: Iterable[Hashable] = ()) -> Self:
        """Return an execution in which these inputs or shared values stand in for this one's.

        It keeps whatever is computed already and does not read them, and the `unmoved` values,
        which the caller knows that the change leaves as they are. The two share their warnings.
        """
        other, stale, kept = copy(self), set(values), set(unmoved)
        other._given, other.outcomes = {**self._given, **values}, {}
        other._unbatched, other._lock = None, threading.Lock()
        # A node's outcome is listed after those of all that it reads.
        for node, outcome in self.outcomes.copy().items():
            if node.provides[0] in kept or stale.isdisjoint([*node.inputs, *node.provides]):
                other.outcomes[node] = outcome
            else:
                stale.update(node.provides)
        return other

    def execute(
        self,
        wanted: Iterable[Node],
        submit: Submit | None = None,
        then: Callable[[Node, Outcome], None] | None = None,
    ) -> None:
        """Compute these nodes, and all that they read, each as soon as its inputs are ready.

        `then` is called with each finished node, on its thread. A refusal of the data or the
        settings is raised. Any other error is left in the outcomes of the nodes that it stops.
        """
        order = TopologicalSorter({node: self._lacking(node) for node in self._to_compute(wanted)})
        order.prepare()
        running: dict[Future[Any], Node] = {}
        with ThreadPoolExecutor(NODES_AT_ONCE) as threads:
            start = submit or (lambda _, work: threads.submit(work))
            try:
                while order.is_active():
                    for node in order.get_ready():
                        running[start(node, partial(self._compute, node, then))] = node
                    for ended in wait(running, return_when=FIRST_COMPLETED).done:
                        node = running.pop(ended)
                        ended.result()
                        if isinstance(error := self.outcomes[node].error, _REFUSALS):
                            raise error
                        order.done(node)
            except Exception:
                # They may be writing into a folder that the caller is about to remove.
                wait([each for each in running if not each.cancel()])
                raise
            finally:
                threads.shutdown(wait=False, cancel_futures=True)

    @overload
    def get(self, key: type[T]) -> T: ...
    @overload
    def get(self, key: Hashable) -> Any: ...
    def get(self, key: Any) -> Any:
        """Return a value, a table or a figure, computing it if need be. It may raise `Skipped`."""
        wanted = parameter_for(key)
        if wanted.key not in self._given and (node := self.graph.provider(wanted.key)):
            self.execute([node])
        return self._argument(wanted)

    @contextmanager
    def recording(self) -> Iterator[None]:
        """Keep the warnings and the messages of whatever is computed inside the block."""
        with collecting(self._checks), messages_made() as made:
            try:
                yield
            finally:
                self.messages |= made

    def _lacking(self, node: Node) -> list[Node]:
        """Return the parents of a node that are still to be computed."""
        parents = self.graph.parents(node)
        return [it for it in parents if not (it in self.outcomes or it.provides[0] in self._given)]

    def _to_compute(self, wanted: Iterable[Node]) -> list[Node]:
        nodes = [node for node in wanted if node not in self.outcomes]
        for node in nodes:
            nodes += [parent for parent in self._lacking(node) if parent not in nodes]
        return nodes

    def _compute(self, node: Node, then: Callable[[Node, Outcome], None] | None) -> Outcome:
        started = time.perf_counter()
        try:
            with self.recording():
                outcome = Outcome(self._values(node))
                if then:
                    then(node, outcome)
        except Skipped as skipped:
            outcome = Outcome(error=skipped)
            if node.is_analysis and node.name in self.settings.run.required:
                outcome = Outcome(
                    error=DataRefused(f"{node.name} is in run.required, but {skipped}")
                )
        except Exception as error:
            outcome = Outcome(error=error)
        self.outcomes[node] = replace(outcome, seconds=time.perf_counter() - started)
        return self.outcomes[node]

    def _values(self, node: Node) -> Mapping[Hashable, Any]:
        for key in node.needs:
            needed = self._value(Parameter(key))
            if isinstance(key, Dataset) and not needed.exists:
                raise Skipped(Message("no_data", name=key.name, day=self.as_of))
        made = node.compute(**{name: self._argument(it) for name, it in node.parameters.items()})
        if not (node.is_analysis and isinstance(made, dict)):
            return {node.provides[0]: made}
        if undeclared := [key for key in made if key not in node.provides]:
            name = getattr(undeclared[0], "name", undeclared[0])
            raise TypeError(f"it returned {name!r}, which is not among what it `writes`")
        return made

    def _argument(self, parameter: Parameter) -> Any:
        """Return an input in batches or whole, as it is declared, however it was made."""
        value = self._value(parameter)
        if not isinstance(value, Batches):
            is_wrapped = parameter.in_batches and not isinstance(value, Skipped | None)
            return Batches.of(value) if is_wrapped else value
        if parameter.in_batches:
            return value
        if isinstance(parameter.key, ResultTable) and value.is_empty:
            return pd.DataFrame(columns=parameter.key.names)
        if value.is_whole:
            return next(iter(value))
        if isinstance(parameter.key, ResultTable):
            return pd.concat(value).sort_index(kind="stable")
        # A shared value cannot be pieced together, so a plug-in's plain `LoanBook` is made again.
        with self._lock:
            self._unbatched = self._unbatched or self.changed({Workers: Workers()})
            return self._unbatched.get(parameter.key)

    def _value(self, parameter: Parameter) -> Any:
        key = parameter.key
        if key in self._given or (node := self.graph.provider(key)) is None:
            return self._given[key]
        error, values = self.outcomes[node].error, self.outcomes[node].values
        if error is None and isinstance(key, ResultTable) and key not in values:
            error = Skipped(Message("no_table", table=key.name))
        if error is None:
            return values.get(key) if isinstance(key, Figure) else values[key]
        if not (parameter.stand_in and isinstance(error, Skipped)):
            raise error
        return error if parameter.stand_in is Skipped else None


_REFUSALS = (DataRefused, SettingsError)
