"""Finding loads, runs and marks that were stored and have gone.

The last of anything leaves no gap and puts an older one in force, so only the catalogue knows.
"""

from collections.abc import Collection

import duckdb

from ..settings.errors import WarehouseError
from ..settings.workspace import Workspace
from .connection import attach
from .sql import private_database
from .storage import published_folders

_PARENTS = ("loads", "runs", "marks")
_NAMED = 10


def listed_in_catalogue(workspace: Workspace) -> tuple[set[str], list[tuple]]:
    """Return the catalogue's ids and its build stamps: none, if it cannot be read."""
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
    stored = [at.name for name in _PARENTS for at in published_folders(workspace.warehouse / name)]
    return sorted(listed.difference(stored))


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
