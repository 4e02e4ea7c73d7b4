"""Loading a bank's own analyses. Nothing is executed but what `run.plugins` lists."""

import hashlib
import importlib
import re
import sys
import traceback
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from functools import lru_cache
from graphlib import CycleError
from pathlib import Path
from types import ModuleType

import cloudpickle

from ...settings.errors import SettingsError
from ...settings.sections import Settings
from ...settings.sections.section import Section
from ...warehouse.declarations import Dataset
from .graph import Graph
from .nodes import Node
from .workers import Workers

_NAME = re.compile(r"[a-z][a-z0-9_]{0,62}")
_SOURCES = (date, Settings, Workers)


def with_plugins(graph: Graph, root: Path, listed: Sequence[str]) -> Graph:
    """Return the graph with the analyses of these files or modules, or raise SettingsError."""
    origins = {node: entry for entry in listed for node in _analyses(root, entry)}
    try:
        whole = Graph([*graph.analyses.values(), *origins])
    except CycleError as cycle:
        names = ", ".join(node.name for node in cycle.args[1])
        raise SettingsError(f"run.plugins: analyses read each other in a circle: {names}") from None
    taken = {name for node in graph.nodes for name in _names(node)}
    for node, entry in origins.items():
        for fault in _faults(node, whole, taken):
            raise SettingsError(f'The plug-in "{entry}" cannot be used: {fault}.')
        taken |= {*_names(node)}
    return whole


def _analyses(root: Path, entry: str) -> list[Node]:
    path = (root / entry).resolve() if entry.endswith(".py") else None
    if path and not (path.is_relative_to(root.resolve()) and path.is_file()):
        raise SettingsError(f'run.plugins: "{entry}" is not a file inside {root}.')
    try:
        module = _executed(path, path.read_bytes()) if path else importlib.import_module(entry)
    except (Exception, SystemExit) as error:
        raise SettingsError(
            f'The plug-in "{entry}" cannot be loaded: {described(error, path)}'
        ) from None
    nodes = [
        node
        for node in dict.fromkeys(it for it in vars(module).values() if isinstance(it, Node))
        if node.is_analysis and node.compute.__module__ == module.__name__
    ]
    if not nodes:
        raise SettingsError(f'The plug-in "{entry}" has no function under @analysis.')
    source_hash = hashlib.sha256(Path(module.__file__ or "").read_bytes()).hexdigest()[:12]
    return [replace(node, source_hash=source_hash) for node in nodes]


def described(error: BaseException, source: Path | None) -> str:
    """Name an error, after the last line of a plug-in's file that it passed through."""
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if Path(frame.filename) == source]
    where = f"{source.name}, line {lines[-1]}: " if source and lines else ""
    return f"{where}{type(error).__name__}: {error}"


@lru_cache(maxsize=64)
def _executed(path: Path, source: bytes) -> ModuleType:
    """Run a file as a module. An import would leave bytecode in the workspace, and miss edits."""
    name = f"descalce_plugin_{hashlib.sha256(bytes(path) + source).hexdigest()[:12]}"
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    # A Dask worker could not import it, so a batch's job carries the code of its functions.
    cloudpickle.register_pickle_by_value(module)
    exec(compile(source, path, "exec"), vars(module))
    return module


def _names(node: Node) -> list[tuple[str, str]]:
    return [
        ("analysis", node.name),
        *(("table", table.name) for table in node.tables),
        *(("figure", figure.name) for figure in node.figures),
    ]


def _faults(node: Node, graph: Graph, taken: set[tuple[str, str]]) -> Iterator[str]:
    names = _names(node)
    if not node.provides or len(names) != 1 + len(node.provides):
        yield f"{node.name} must list a ResultTable or a Figure in `writes`, and nothing else"
    if not isinstance(node.version, int):
        yield f"the version of {node.name} must be a whole number"
    for kind, name in names:
        if (kind, name) in taken or names.count((kind, name)) > 1:
            yield f'the {kind} name "{name}" is taken: choose another'
    for table in node.tables:
        stored = [column.name for column in table.stored_columns]
        names += [("column", name) for name in stored]
        if len(set(stored)) < len(stored):
            yield f"{table.name} has a column twice (as_of and run_id are added to every table)"
        if isinstance(table.key, str) or not {*table.key} <= {*table.names}:
            yield f'the key of {table.name} must be a tuple of its columns, such as ("currency",)'
    for kind, name in names:
        if not _NAME.fullmatch(name):
            yield f'the {kind} name "{name}" must be lower-case letters, digits and underscores'
    declared = {f'the parameter "{name}"': each.key for name, each in node.parameters.items()}
    for what, key in [*declared.items(), *(("an item in `needs`", key) for key in node.needs)]:
        is_section = isinstance(key, type) and issubclass(key, Section)
        if not (is_section or key in _SOURCES or isinstance(key, Dataset) or graph.provider(key)):
            yield f"{what} of {node.name} is not annotated with an input that a run has"
