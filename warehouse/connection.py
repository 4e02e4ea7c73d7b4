"""Read-only connections to the catalogue."""

import os
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from ..settings.errors import WarehouseError
from ..settings.workspace import Workspace
from .sql import literal, private_database
from .storage import check_format


def connect(workspace: str | os.PathLike[str]) -> duckdb.DuckDBPyConnection:
    """Return a read-only DuckDB connection to a workspace's catalogue as it is now.

    Holding it never delays a run. It does not see later runs: connect again for those.
    """
    opened = Workspace.open(Path(workspace))
    check_format(opened)
    catalogue = opened.catalogue
    # DuckDB shares one instance among a process's connections to a path, and so would go on
    # serving a replaced file. A fresh in-memory database shares nothing.
    database = private_database()
    try:
        attach(database, catalogue)
        # A cursor starts in the default database, which must be ours for pandas.read_sql.
        database.execute("DETACH memory")
    except duckdb.Error as error:
        database.close()
        raise WarehouseError(
            f"{catalogue} cannot be opened. `descalce rebuild` makes it again.\n  {error}"
        ) from error
    return database


def attach(database: duckdb.DuckDBPyConnection, catalogue: Path) -> None:
    try:
        database.execute(f"ATTACH {literal(catalogue)} AS descalce (READ_ONLY)")
    except duckdb.Error:
        if not catalogue.is_file():
            raise
        # The file is read-only, but root can still take its write lock. A copy has no lock.
        with TemporaryDirectory() as folder:
            copy = shutil.copyfile(catalogue, Path(folder, catalogue.name))
            database.execute(f"ATTACH {literal(copy)} AS descalce (READ_ONLY)")
    database.execute("USE descalce")
