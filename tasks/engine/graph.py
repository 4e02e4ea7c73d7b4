"""The graph that the nodes' declarations make, and each analysis's fingerprint."""

import sys
from collections.abc import Hashable, Iterable, Mapping
from graphlib import TopologicalSorter
from typing import NamedTuple, NewType

from ...warehouse.hashing import value_hash
from .memo import memoised
from .nodes import Figure, Node, Parameter, Skipped

Methods = Mapping[str, int | str]
"""Nodes' versions by name. A shared value that is still at version 1 is left out, so that giving
a name to an old calculation makes no stored run stale."""


class Headline(NamedTuple):
    figure: Figure
    analysis: str
    value: float | Skipped | None


Headlines = NewType("Headlines", list[Headline])
"""Every analysis's figures, those of plug-ins too."""


class Graph:
    """Some analyses, with all the shared values that they read."""

    def __init__(self, analyses: Iterable[Node] = ()) -> None:
        analyses = list(analyses)
        self._providers = {key: node for node in analyses for key in node.provides}
        self._providers[Headlines] = _headlines(analyses)
        edges = {node: self.parents(node) for node in self.upstream(analyses)}
        self.nodes = list(TopologicalSorter(edges).static_order())
        """Each comes after all that it reads."""
        self.analyses = {node.name: node for node in self.nodes if node.is_analysis}
        self.figures = {each.name: each for node in analyses for each in node.figures}

    def provider(self, key: Hashable) -> Node | None:
        """Return the node that makes an input. None for a dataset, the settings or the date."""
        if key in self._providers:
            return self._providers[key]
        beside = vars(sys.modules[getattr(key, "__module__", "builtins")]).values()
        return next((it for it in beside if isinstance(it, Node) and key in it.provides), None)

    @memoised
    def parents(self, node: Node) -> list[Node]:
        return [parent for parent in dict.fromkeys(map(self.provider, node.inputs)) if parent]

    def upstream(self, nodes: Iterable[Node]) -> list[Node]:
        """Return these nodes, and all that they read, directly or not."""
        found = list(nodes)
        for node in found:
            found += [parent for parent in self.parents(node) if parent not in found]
        return found

    def methods(self, nodes: Iterable[Node] | None = None) -> Methods:
        """Return the versions of these nodes and all that they read; by default, of every node."""
        return {
            node.name: f"{node.version}+{node.source_hash}" if node.source_hash else node.version
            for node in (self.nodes if nodes is None else self.upstream(nodes))
            if node.is_analysis or node.version > 1
        }

    def fingerprint(self, analysis: Node, stored: Methods | None = None) -> str:
        """Hash the methods behind an analysis: today's, or the `stored` ones of an earlier run."""
        if stored is None:
            return value_hash(self.methods([analysis]))
        names = [node.name for node in self.upstream([analysis])]
        return value_hash({name: stored[name] for name in names if name in stored})


def _headlines(analyses: list[Node]) -> Node:
    owners = {figure: node.name for node in analyses for figure in node.figures}

    def gather(**values: float | Skipped | None) -> list[Headline]:
        return [Headline(figure, owner, values[figure.name]) for figure, owner in owners.items()]

    parameters = {figure.name: Parameter(figure, Skipped) for figure in owners}
    return Node("headlines", 1, gather, parameters, (Headlines,))
