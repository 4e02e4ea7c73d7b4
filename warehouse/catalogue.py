"""Keeping `descalce.duckdb` level with the stored loads, runs and marks.

DuckDB lets one process write or many read. So the file is never written in place: a copy is
brought up to date and renamed over it, and whoever has the old one open goes on reading that.
"""

import shutil
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from ..settings.workspace import Workspace
from .catalogue_writer import CatalogueWriter, build_stamp
from .connection import attach
from .known_inputs import KnownInputs, loads_folder
from .manifests import Run
from .marks import MARK_KINDS, mark_folders
from .runs import runs_folder
from .sql import literal, private_database
from .storage import check_format, locked, publish, published_folders, staging_folder


def refresh_catalogue(workspace: Workspace, rebuild: bool = False) -> None:
    """Add whatever is stored and not yet listed. `rebuild` starts from nothing."""
    check_format(workspace)
    with locked(workspace, "catalogue"):
        # Marks, runs, then loads: whatever each names was stored before it, and so is found too.
        marks = {at.name: (kind, at) for kind in MARK_KINDS for at in mark_folders(workspace, kind)}
        runs = {folder.name: folder for folder in published_folders(runs_folder(workspace))}
        loads = [folder.name for folder in published_folders(loads_folder(workspace))]
        stored = {*marks, *runs, *loads}
        listed = None if rebuild else _listed(workspace)
        if listed == stored:
            return
        from_scratch = listed is None or not listed <= stored
        listed = set() if listed is None or from_scratch else listed

        with staging_folder(workspace) as staging:
            draft = staging / workspace.catalogue.name
            if from_scratch:
                draft.write_bytes(_empty_catalogue())
            else:
                shutil.copyfile(workspace.catalogue, draft)
            with private_database() as database:
                _open_for_writing(database, draft)
                writer = CatalogueWriter(database, workspace)
                database.begin()
                if from_scratch:
                    writer.stamp()
                inputs = KnownInputs.stored(workspace)
                writer.add(
                    inputs,
                    [load for load in inputs.recorded if load.load_id not in listed],
                    [Run.read(folder) for name, folder in runs.items() if name not in listed],
                    [kind.read(at) for name, (kind, at) in marks.items() if name not in listed],
                )
                database.commit()
                database.execute("CHECKPOINT")
            # A log left by a client that forced a write would be replayed into the new file.
            Path(f"{workspace.catalogue}.wal").unlink(missing_ok=True)
            publish(draft, workspace.catalogue)


@cache
def _empty_catalogue() -> bytes:
    """Defining and commenting every table takes a second, and is the same for any workspace."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "empty.duckdb")
        with private_database() as database:
            _open_for_writing(database, path)
            database.begin()
            CatalogueWriter(database, Workspace(Path(folder))).create()
            database.commit()
            database.execute("CHECKPOINT")
        return path.read_bytes()


def _open_for_writing(database: duckdb.DuckDBPyConnection, path: Path) -> None:
    # The oldest format, so that BI tools with older drivers can open it. A draft needs no log.
    options = "STORAGE_VERSION 'v1.0.0', RECOVERY_MODE no_wal_writes"
    database.execute(f"ATTACH {literal(path)} AS descalce ({options}); USE descalce")


def _listed(workspace: Workspace) -> set[str] | None:
    """Return the ids in the catalogue, or None if it must be made again."""
    try:
        with private_database() as database:
            attach(database, workspace.catalogue)
            if database.sql("FROM meta.catalogue").fetchall() != [build_stamp(workspace)]:
                return None
            ids = """SELECT run_id FROM meta.runs UNION SELECT load_id FROM meta.loads
                UNION SELECT mark_id FROM meta.marks"""
            return {row[0] for row in database.sql(ids).fetchall()}
    except duckdb.Error:
        return None
