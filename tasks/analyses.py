"""Finding the analyses: descalce's own, a folder a subject, and a workspace's plug-ins."""

import importlib
import pkgutil
from functools import cache
from pathlib import Path

from ..settings.sections import Settings
from ..settings.workspace import Workspace
from .engine.graph import Graph
from .engine.nodes import Node
from .engine.plugins import with_plugins

SUBJECTS = (
    "volatility",
    "market",
    "mismatch",
    "capital",
    "credit",
    "crisis",
    "hedging",
    "expected",
)


@cache
def built_in_graph() -> Graph:
    modules = [
        importlib.import_module(f"{__package__}.{subject}.{found.name}")
        for subject in SUBJECTS
        for found in pkgutil.iter_modules([str(Path(__file__).with_name(subject))])
    ]
    declared = (it for module in modules for it in vars(module).values() if isinstance(it, Node))
    return Graph(dict.fromkeys(node for node in declared if node.is_analysis))


def graph_of(workspace: Workspace, settings: Settings) -> Graph:
    """Return the graph with the plug-ins that `settings` list.

    Pass today's settings, never a stored run's: what was taken off the list must not run.
    """
    if not settings.run.plugins:
        return built_in_graph()
    return with_plugins(built_in_graph(), workspace.root, settings.run.plugins)
