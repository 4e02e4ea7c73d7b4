"""Storing a run's tables as a new version of its date."""

import secrets
from datetime import date, datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from ..settings.errors import SettingsError
from ..settings.workspace import Workspace
from .declarations import Column, Kind, ResultTable
from .manifests import Run, StoredFile
from .storage import locked, publish, published_folders, write_parquet


def runs_folder(workspace: Workspace) -> Path:
    return workspace.warehouse / "runs"


def new_run_id(as_of: date) -> str:
    return f"{as_of}-{secrets.token_hex(4)}"


def runs_of(workspace: Workspace, as_of: date) -> list[Run]:
    return [Run.read(folder) for folder in published_folders(runs_folder(workspace), f"{as_of}-")]


def latest_run(workspace: Workspace, as_of: date | None = None) -> Run:
    """Return the current version of a date, or of the last date that has one."""
    folders = published_folders(runs_folder(workspace))
    dates = {date.fromisoformat(folder.name.rpartition("-")[0]) for folder in folders}
    for day in [as_of] if as_of else sorted(dates, reverse=True):
        if run := _latest_version(workspace, day, known_at=None):
            return run
    which = f"for {as_of}" if as_of else "yet"
    raise SettingsError(f"No run is published {which}: `descalce run` makes one.")


def _latest_version(workspace: Workspace, as_of: date, known_at: datetime | None) -> Run | None:
    versions = [
        run for run in runs_of(workspace, as_of) if run.known_at == known_at and run.version
    ]
    return max(versions, key=lambda run: run.version or 0, default=None)


def up_to_date_run(
    workspace: Workspace, as_of: date, known_at: datetime | None, fingerprint: str
) -> Run | None:
    """Return the date's latest version for this knowledge time, if it has this fingerprint."""
    latest = _latest_version(workspace, as_of, known_at)
    return latest if latest and latest.fingerprints.fingerprint == fingerprint else None


def commit_run(workspace: Workspace, run: Run, staged: Path, force: bool = False) -> Run:
    """Publish a staged run, and return it with its version.

    If another process has just published the same run, return that one instead.
    """
    with locked(workspace, "runs"):
        if run.status == "finished":
            twin = up_to_date_run(workspace, run.as_of, run.known_at, run.fingerprints.fingerprint)
            if twin and not force:
                return twin
            last = max((other.version or 0 for other in runs_of(workspace, run.as_of)), default=0)
            run = run.model_copy(update={"version": last + 1})
        run.write(staged)
        publish(staged, runs_folder(workspace) / run.run_id)
        return run


def stage_result(
    table: ResultTable, rows: pd.DataFrame, as_of: date, run_id: str, folder: Path
) -> StoredFile:
    labels = [pa.repeat(as_of, len(rows)), pa.repeat(run_id, len(rows))]
    values = as_declared(table, rows).columns
    return write_parquet(pa.table([*labels, *values], schema=table.schema), folder, table.name)


def as_declared(table: ResultTable, rows: pd.DataFrame) -> pa.Table:
    """Type an analysis's rows. A missing or infinite value or a repeated key is its fault."""
    if not rows.empty and table.key and rows.duplicated(list(table.key)).any():
        raise ValueError(f"{table.name} has two rows for one {', '.join(table.key)}")
    return pa.table({column.name: _typed(table, column, rows) for column in table.columns})


def _typed(table: ResultTable, column: Column, rows: pd.DataFrame) -> pa.Array:
    if rows.empty:
        return pa.array([], column.arrow_type)
    values = pa.array(rows[column.name], from_pandas=True).cast(column.arrow_type)
    if values.null_count and not column.nullable:
        raise ValueError(f"{table.name}.{column.name} has {values.null_count} missing values")
    if column.kind is Kind.NUMBER and np.isinf(values.drop_null().to_numpy()).any():
        raise ValueError(f"{table.name}.{column.name} has infinite values")
    return values
