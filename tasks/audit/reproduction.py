"""Computing a stored run again from its inputs, with no cache, and comparing every table."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import pyarrow as pa

from ...settings.errors import DataRefused, WarehouseError
from ...settings.workspace import Workspace
from ...warehouse.declarations import Kind, ResultTable
from ...warehouse.manifests import Run
from ...warehouse.runs import as_declared, read_result, stage_result
from ...warehouse.storage import staging_folder
from ..analysis import analyses
from ..context import RunContext, outcome
from ..plan import context_of, method_versions
from ..publication import library_versions

TOLERANCE = 1e-9
"""Relative. Another processor or library may add the same numbers in another order."""


@dataclass
class Reproduction:
    changed_methods: list[str] = field(default_factory=list)
    """If there are any, nothing was computed."""
    changed_libraries: list[str] = field(default_factory=list)
    identical: list[str] = field(default_factory=list)
    """Tables that came out the same, byte for byte."""
    equal: list[str] = field(default_factory=list)
    """Tables that came out the same within `TOLERANCE`."""
    not_compared: list[str] = field(default_factory=list)
    """Pruned tables: only their hash is left, which other libraries or rounding may change."""
    faults: list[str] = field(default_factory=list)


def reproduce(workspace: Workspace, stored: Run) -> Reproduction:
    versions = {step.step: step.method_version for step in stored.steps}
    found = Reproduction(
        _changed(versions, method_versions()), _changed(stored.libraries, library_versions())
    )
    if found.changed_methods:
        return found
    try:
        run = context_of(workspace, stored)
        with _scratch_folder(workspace) as scratch:
            _compare_tables(workspace, stored, run, scratch, found)
    except DataRefused as refusal:
        found.faults.append(f"its inputs are now refused: {refusal}")
    except WarehouseError as fault:
        found.faults.append(str(fault))
    return found


@contextmanager
def _scratch_folder(workspace: Workspace) -> Iterator[Path]:
    """A bank's rows stay in its workspace, unless that is read-only, as an auditor's may be."""
    with ExitStack() as stack:
        try:
            folder = stack.enter_context(staging_folder(workspace))
        except OSError:
            folder = Path(stack.enter_context(TemporaryDirectory(prefix="descalce-")))
        yield folder


def _compare_tables(
    workspace: Workspace, stored: Run, run: RunContext, scratch: Path, found: Reproduction
) -> None:
    files = stored.files | stored.pruned
    tables = {t: rows for each in analyses() for t, rows in outcome(run, each).tables.items()}
    names = {table.name for table in tables}
    found.faults += [f"{name} is stored, and was not computed" for name in files.keys() - names]
    for table, rows in tables.items():
        if table.name not in files:
            found.faults.append(f"{table.name} was computed, and is not stored")
        elif stage_result(table, rows, stored.as_of, stored.run_id, scratch) == files[table.name]:
            found.identical.append(table.name)
        elif (kept := read_result(workspace, stored, table.name)) is None:
            if len(rows) == (count := files[table.name].rows):
                found.not_compared.append(table.name)
            else:
                found.faults.append(f"{table.name} had {count:,} rows, and {len(rows):,} computed")
        elif differences := [*_differences(table, kept, as_declared(table, rows))]:
            found.faults += differences
        else:
            found.equal.append(table.name)
    # Where the kept tables round differently, as on another processor, a hash proves nothing.
    if not (found.changed_libraries or found.equal):
        pruned, found.not_compared = found.not_compared, []
        found.faults += [f"{name} does not have the hash of its pruned file" for name in pruned]


def _differences(table: ResultTable, stored: pa.Table, computed: pa.Table) -> Iterator[str]:
    if stored.num_rows != computed.num_rows:
        yield f"{table.name} has {stored.num_rows:,} rows stored, {computed.num_rows:,} computed"
        return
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


def _changed(
    was: dict[str, int] | dict[str, str], now: dict[str, int] | dict[str, str]
) -> list[str]:
    return [
        f"{name} {was.get(name, 'none')} → {now.get(name, 'none')}"
        for name in sorted(was.keys() | now.keys())
        if was.get(name) != now.get(name)
    ]
