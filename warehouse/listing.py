"""Where the catalogue and the stored folders of loads, runs and marks disagree.

The last of anything leaves no gap when it is lost, so only the catalogue knows.
"""

import logging
from collections.abc import Collection

import duckdb

from ..settings.errors import WarehouseError
from ..settings.workspace import Workspace
from .connection import attach
from .sql import private_database
from .storage import published_folders

HOW_TO_LIST = "Unless a command is still running, `descalce rebuild` lists them."

_PARENTS = ("loads", "runs", "marks")
_NAMED = 10

log = logging.getLogger("descalce")


def listed_in_catalogue(workspace: Workspace) -> tuple[set[str], list[tuple]]:
    """Return the catalogue's ids and its build stamps: none, if it cannot be read."""
    if not workspace.catalogue.exists():
        return set(), []
    try:
        with private_database() as database:
            attach(database, workspace.catalogue)
            ids = """SELECT run_id FROM meta.runs UNION SELECT load_id FROM meta.loads
                UNION SELECT mark_id FROM meta.marks"""
            listed = {row[0] for row in database.sql(ids).fetchall()}
            return listed, database.sql("FROM meta.catalogue").fetchall()
    except duckdb.Error:
        return set(), []


def lost_folders(workspace: Workspace) -> list[str]:
    # The catalogue first: whatever it lists was stored before it, so no lock is needed.
    listed, _ = listed_in_catalogue(workspace)
    return sorted(listed - _stored(workspace))


def unlisted_folders(workspace: Workspace) -> list[str]:
    """Return what SQL does not show yet, as while a backfill runs or after one is cut short."""
    return sorted(_stored(workspace) - listed_in_catalogue(workspace)[0])


def warn_if_any_unlisted(workspace: Workspace) -> None:
    if unlisted := unlisted_folders(workspace):
        log.warning(f"These are stored, and not yet shown in SQL: {named(unlisted)}. {HOW_TO_LIST}")


def _stored(workspace: Workspace) -> set[str]:
    return {at.name for name in _PARENTS for at in published_folders(workspace.warehouse / name)}


def refuse_if_any_lost(workspace: Workspace) -> None:
    """Call this before giving out a number, which a lost folder may hold and be restored with."""
    if lost := lost_folders(workspace):
        raise loss_error(lost)


def loss_error(lost: Collection[str]) -> WarehouseError:
    return WarehouseError(
        f"These were stored, and are missing from the warehouse: {named(lost)}. "
        "Restore them from a backup, or go on without them by `descalce rebuild`."
    )


def named(lost: Collection[str]) -> str:
    more = f" and {len(lost) - _NAMED:,} more" if len(lost) > _NAMED else ""
    return f"{', '.join(sorted(lost)[:_NAMED])}{more}"
