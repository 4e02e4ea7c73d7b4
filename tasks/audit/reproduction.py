"""Computing a stored run again from its inputs, with no cache, and comparing every table."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd
import pyarrow as pa

from ...settings.errors import DataRefused, WarehouseError
from ...settings.workspace import Workspace
from ...warehouse.declarations import Kind, ResultTable
from ...warehouse.manifests import Run
from ...warehouse.runs import read_result
from ...warehouse.storage import read_parquet
from ..engine.execution import Execution, sources
from ..engine.nodes import Node
from ..engine.results import declared, write_table
from ..engine.workers import local_workers
from ..publication import library_versions
from ..stored_runs import seen_by, todays_graph, unchanged_analyses

TOLERANCE = 1e-9
"""Relative. Another processor or library may add the same numbers in another order."""


@dataclass
class Reproduction:
    analyses: dict[str, Literal["same", "differs", "method_changed", "not_run"]]
    """`not_run` is one that was skipped, or that the run or today's settings do not have."""
    changed_methods: list[str] = field(default_factory=list)
    changed_libraries: list[str] = field(default_factory=list)
    identical: list[str] = field(default_factory=list)
    """Tables that came out the same, byte for byte."""
    equal: list[str] = field(default_factory=list)
    """Tables that came out the same within `TOLERANCE`."""
    not_compared: list[str] = field(default_factory=list)
    """Pruned tables: only their hash is left, which other libraries or rounding may change."""
    faults: list[str] = field(default_factory=list)


def reproduce(workspace: Workspace, stored: Run) -> Reproduction:
    """Compute again each analysis whose methods, and those of all that it reads, are unchanged."""
    graph, ran = todays_graph(workspace), {step.step for step in stored.steps}
    unchanged = unchanged_analyses(graph, stored)
    found = Reproduction(
        {
            name: "method_changed" if name in ran and name in graph.analyses else "not_run"
            for name in sorted({*ran, *graph.analyses})
        },
        _changed(stored.versions, graph.methods()),
        _changed(stored.libraries, library_versions()),
    )
    # Until each is seen to be the same.
    found.analyses |= dict.fromkeys(unchanged, "differs")
    try:
        settings, inputs = seen_by(workspace, stored)
        nodes = [node for name, node in graph.analyses.items() if name in unchanged]
        with local_workers(workspace, settings) as workers:
            execution = Execution(graph, sources(stored.as_of, settings, inputs, workers=workers))
            execution.execute(nodes)
            _compare(workspace, stored, execution, nodes, workers.scratch, found)
    except DataRefused as refusal:
        found.faults.append(f"its inputs are now refused: {refusal}")
    except WarehouseError as fault:
        found.faults.append(str(fault))
    return found


def _compare(
    workspace: Workspace,
    stored: Run,
    execution: Execution,
    nodes: list[Node],
    scratch: Path,
    found: Reproduction,
) -> None:
    files = stored.files | stored.pruned

    def faults_of(table: ResultTable, computed: pd.DataFrame | None) -> Iterator[str]:
        if computed is None or table.name not in files:
            if table.name in files:
                yield f"{table.name} is stored, and was not computed"
            elif computed is not None:
                yield f"{table.name} was computed, and is not stored"
            return
        rows, file = declared(table, computed), files[table.name]
        if (again := write_table(table, rows, stored.as_of, stored.run_id, scratch)) == file:
            found.identical.append(table.name)
        elif again.rows != file.rows:
            yield f"{table.name} has {file.rows:,} rows stored, {again.rows:,} computed"
        elif (kept := read_result(workspace, stored, table.name)) is None:
            found.not_compared.append(table.name)
        elif differences := [*_differences(table, kept, read_parquet(scratch, table.name))]:
            yield from differences
        else:
            found.equal.append(table.name)

    faults = {}
    for node in nodes:
        outcome = execution.outcomes[node]
        if outcome.error and outcome.status == "failed":
            raise outcome.error
        faults[node] = [
            it for each in node.tables for it in faults_of(each, outcome.values.get(each))
        ]
    for node, own in faults.items():
        # Where the kept tables round differently, as on another processor, a hash proves nothing.
        if not (found.changed_libraries or found.equal):
            for name in (table.name for table in node.tables if table.name in found.not_compared):
                found.not_compared.remove(name)
                own.append(f"{name} does not have the hash of its pruned file")
        found.faults += own
        if not own:
            found.analyses[node.name] = "not_run" if execution.outcomes[node].error else "same"


def _differences(table: ResultTable, stored: pa.Table, computed: pa.Table) -> Iterator[str]:
    was, now = (_in_order(table, rows) for rows in (stored, computed))
    for column in table.columns:
        if column.name not in was:
            continue
        old, new = was[column.name], now[column.name]
        if column.kind is Kind.NUMBER:
            # A difference of two large numbers may be noise around zero.
            noise = 1e-12 * old.abs().fillna(0).to_numpy().max(initial=0)
            agree = np.isclose(old, new, rtol=TOLERANCE, atol=noise, equal_nan=True)
        else:
            agree = ((old == new) | (old.isna() & new.isna())).to_numpy()
        if len(wrong := np.flatnonzero(~agree)):
            key = ", ".join(str(was[name].iat[wrong[0]]) for name in table.key)
            yield (
                f"{table.name}.{column.name} differs in {len(wrong):,} of {len(was):,} rows. "
                f"At ({key}), {old.iat[wrong[0]]} is stored and {new.iat[wrong[0]]} computed"
            )


def _in_order(table: ResultTable, rows: pa.Table) -> pd.DataFrame:
    return rows.to_pandas().sort_values(list(table.key), ignore_index=True)


def _changed(was: Mapping[str, object], now: Mapping[str, object]) -> list[str]:
    return [
        f"{name} {was.get(name, 'none')} → {now.get(name, 'none')}"
        for name in sorted(was.keys() | now.keys())
        if was.get(name) != now.get(name)
    ]
