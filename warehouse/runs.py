"""Storing a run's tables as a new version of its date."""

import secrets
from collections.abc import Callable, Iterable
from datetime import date, datetime
from pathlib import Path

import pandas as pd
import pyarrow as pa

from ..settings.errors import SettingsError
from ..settings.workspace import Workspace
from .declarations import Column, ResultTable
from .listing import refuse_if_any_lost
from .manifests import Approval, Pruning, Run, StoredFile
from .marks import marks_of
from .storage import check_format, locked, publish, published_folders, read_parquet, write_pieces


def runs_folder(workspace: Workspace) -> Path:
    return workspace.warehouse / "runs"


def new_run_id(as_of: date) -> str:
    return f"{as_of}-{secrets.token_hex(4)}"


def runs_of(workspace: Workspace, as_of: date | None = None) -> list[Run]:
    """Return a date's runs, or every date's, in order of date and then of their ending."""
    check_format(workspace)
    freed: dict[str, list[str]] = {}
    for pruning in marks_of(workspace, Pruning):
        for run_id, tables in pruning.tables.items():
            freed.setdefault(run_id, []).extend(tables)
    runs = map(Run.read, published_folders(runs_folder(workspace), f"{as_of}-" if as_of else ""))
    return sorted(
        (_without(run, freed.get(run.run_id, [])) for run in runs),
        key=lambda run: (run.as_of, run.finished_at),
    )


def _without(run: Run, tables: list[str]) -> Run:
    kept = {name: file for name, file in run.files.items() if name not in tables}
    pruned = {name: run.files[name] for name in tables}
    return run.model_copy(update={"files": kept, "pruned": pruned})


def latest_versions(runs: Iterable[Run], known_at: datetime | None = None) -> dict[date, Run]:
    """Return each date's latest version for a knowledge time. With none, that is the current."""
    versions = [run for run in runs if run.version and run.known_at == known_at]
    return {run.as_of: run for run in sorted(versions, key=lambda run: (run.as_of, run.version))}


def run_dates(workspace: Workspace) -> list[date]:
    folders = published_folders(runs_folder(workspace))
    return sorted({date.fromisoformat(folder.name.rpartition("-")[0]) for folder in folders})


def latest_run(workspace: Workspace, as_of: date | None = None) -> Run:
    """Return the current version of a date, or of the last date that has one."""
    if run := _last_current(workspace, [as_of] if as_of else run_dates(workspace)):
        return run
    which = f"for {as_of}" if as_of else "yet"
    raise SettingsError(f"No run is published {which}: `descalce run` makes one.")


def previous_run(workspace: Workspace, run: Run) -> Run | None:
    """Return the current version of the last date before a run's."""
    return _last_current(workspace, [day for day in run_dates(workspace) if day < run.as_of])


def _last_current(workspace: Workspace, dates: list[date]) -> Run | None:
    current = (_latest_version(workspace, day, known_at=None) for day in reversed(dates))
    return next(filter(None, current), None)


def named_run(workspace: Workspace, name: str) -> Run:
    """Return the finished run that a user means by its id, `DATE`, `DATE@2` or `DATE@filed`."""
    try:
        as_of, rest = date.fromisoformat(name[:10]), name[10:]
    except ValueError:
        raise SettingsError(
            f'"{name}" is not a run: give its id, a date, DATE@VERSION or DATE@filed'
        ) from None
    if not rest:
        return latest_run(workspace, as_of)
    runs = runs_of(workspace, as_of)
    wanted = filed_runs(workspace).get(as_of) if rest == "@filed" else name
    for run in runs:
        if run.run_id == wanted or rest == f"@{run.version}":
            if run.status == "failed":
                raise SettingsError(f"Run {run.run_id} failed, and has no results.")
            return run
    known = ", ".join(f"{run.run_id} (version {run.version})" for run in runs if run.version)
    raise SettingsError(f'There is no run "{name}". {as_of} has {known or "none"}.')


def filed_runs(workspace: Workspace) -> dict[date, str]:
    """Return the id of each date's filed version: the one approved last."""
    return {approval.as_of: approval.run_id for approval in marks_of(workspace, Approval)}


def read_result(
    workspace: Workspace, run: Run, name: str, columns: list[str] | None = None
) -> pa.Table | None:
    """Return a stored table, or None if the run has none of this name, or no longer has."""
    if name not in run.files:
        return None
    return read_parquet(runs_folder(workspace) / run.run_id, name, columns)


def _latest_version(workspace: Workspace, as_of: date, known_at: datetime | None) -> Run | None:
    return latest_versions(runs_of(workspace, as_of), known_at).get(as_of)


def up_to_date_run(
    workspace: Workspace, as_of: date, known_at: datetime | None, fingerprint: str
) -> Run | None:
    """Return the date's latest version for this knowledge time, if it has this fingerprint."""
    latest = _latest_version(workspace, as_of, known_at)
    return latest if latest and latest.fingerprints.fingerprint == fingerprint else None


def commit_run(
    workspace: Workspace, run: Run, staged: Path, yields_to: Callable[[Run], bool]
) -> Run:
    """Publish a staged run, and return it with its version.

    Another process may have published the date meanwhile. If this run `yields_to` the date's
    latest version, that one is returned, and nothing is stored.
    """
    with locked(workspace, "runs"):
        refuse_if_any_lost(workspace)
        if run.status == "finished":
            others = runs_of(workspace, run.as_of)
            latest = latest_versions(others, run.known_at).get(run.as_of)
            if latest and yields_to(latest):
                return latest
            last = max((other.version or 0 for other in others), default=0)
            run = run.model_copy(update={"version": last + 1})
        run.write(staged)
        publish(staged, runs_folder(workspace) / run.run_id)
        return run


def stage_result(
    table: ResultTable, pieces: Iterable[pa.Table], as_of: date, run_id: str, folder: Path
) -> StoredFile:
    """Write rows that are `as_declared`."""

    def labelled(rows: pa.Table) -> pa.Table:
        labels = [pa.repeat(as_of, len(rows)), pa.repeat(run_id, len(rows))]
        return pa.table([*labels, *rows.columns], schema=table.schema)

    return write_pieces(map(labelled, pieces), table.schema, folder, table.name)


def as_declared(table: ResultTable, rows: pd.DataFrame) -> pa.Table:
    """Return the declared columns of an analysis's rows, with their declared types."""
    if not isinstance(rows, pd.DataFrame):
        raise TypeError(f"{table.name} must be a DataFrame, and is a {type(rows).__name__}")
    return pa.table({column.name: _typed(table, column, rows) for column in table.columns})


def _typed(table: ResultTable, column: Column, rows: pd.DataFrame) -> pa.Array:
    if rows.empty:
        return pa.array([], column.arrow_type)
    if column.name not in rows:
        raise ValueError(f"{table.name} lacks its column {column.name}")
    try:
        return pa.array(rows[column.name], from_pandas=True).cast(column.arrow_type)
    except pa.ArrowException as error:
        raise ValueError(f"{table.name}.{column.name} is not {column.kind}: {error}") from None
