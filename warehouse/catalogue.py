"""Keeping `descalce.duckdb` level with the stored loads, runs and marks.

DuckDB lets one process write or many read. So the file is never written in place: a copy is
brought up to date and renamed over it, and whoever has the old one open goes on reading that.
"""

import logging
import shutil
from contextlib import suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from ..settings.workspace import Workspace
from .catalogue_writer import CatalogueWriter, build_stamp
from .hashing import file_hash
from .known_inputs import KnownInputs, loads_folder
from .listing import listed_in_catalogue, loss_error, lost_folders, named
from .manifests import Run
from .marks import MARK_KINDS, mark_folders
from .runs import runs_folder
from .scratch import spilling_database
from .sql import literal, private_database
from .storage import (
    check_format,
    locked,
    locked_for_reading,
    publish,
    published_folders,
    staging_folder,
)

log = logging.getLogger("descalce")


def refresh_catalogue(workspace: Workspace, rebuild: bool = False) -> None:
    """Add whatever is stored and not yet listed. `rebuild` starts from nothing."""
    check_format(workspace)
    with locked(workspace, "catalogue"):
        # Marks, runs, then loads: whatever each names was stored before it, and so is found too.
        marks = {at.name: (kind, at) for kind in MARK_KINDS for at in mark_folders(workspace, kind)}
        runs = {folder.name: folder for folder in published_folders(runs_folder(workspace))}
        loads = [folder.name for folder in published_folders(loads_folder(workspace))]
        stored = {*marks, *runs, *loads}
        listed, stamps = listed_in_catalogue(workspace)
        has_todays_stamp = stamps == [build_stamp(workspace)]
        if lost := listed - stored:
            if not rebuild:
                raise loss_error(lost)
            log.warning(
                f"These are missing from the warehouse, and are no longer listed: {named(lost)}"
            )
        if has_todays_stamp and listed == stored and not rebuild:
            return
        old_hash = _sealed_hash(workspace)
        if from_scratch := rebuild or not has_todays_stamp or old_hash is None:
            listed = set()

        with staging_folder(workspace) as staging:
            draft = staging / workspace.catalogue.name
            if from_scratch:
                draft.write_bytes(_empty_catalogue())
            else:
                shutil.copyfile(workspace.catalogue, draft)
            with spilling_database(staging) as database:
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
            _seal(workspace, draft, old_hash)
            publish(draft, workspace.catalogue)


def catalogue_faults(workspace: Workspace) -> list[str]:
    """Say what the catalogue lists that has gone, or else whether it has itself been changed."""
    with locked_for_reading(workspace, "catalogue"):
        is_whole = not workspace.catalogue.exists() or _sealed_hash(workspace) is not None
    if lost := lost_folders(workspace):
        return [f"{name} is in the catalogue, and its folder is missing" for name in lost]
    if is_whole:
        return []
    return [f"{workspace.catalogue} has changed. It needs no backup: run `descalce rebuild`"]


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


def _seal_file(workspace: Workspace) -> Path:
    return workspace.warehouse / "catalogue.sha256"


def _seal(workspace: Workspace, draft: Path, old_hash: str | None) -> None:
    """Record a draft's hash. The old one stays good, in case the process dies before the rename."""
    seal = draft.with_name(_seal_file(workspace).name)
    seal.write_text(f"{file_hash(draft)}\n{old_hash or ''}")
    publish(seal, _seal_file(workspace))


def _sealed_hash(workspace: Workspace) -> str | None:
    """Return the catalogue's hash, unless damage or a client has changed it since it was made."""
    with suppress(FileNotFoundError):
        found = file_hash(workspace.catalogue)
        if found.encode() in _seal_file(workspace).read_bytes().split():
            return found
    return None
