"""The inbox: storing the files that wait there, and moving them to the archive.

A file is stored before it is moved. If the process dies in between, the file is read again,
changes nothing, and is moved then.
"""

import logging
import shutil
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from ...settings.errors import DataRefused
from ...settings.sections import Settings
from ...settings.workspace import Workspace
from ...warehouse.datasets import DATASETS
from ...warehouse.manifests import Load
from ...warehouse.storage import locked
from .arrival import signature, wait_until_complete

if TYPE_CHECKING:
    from ...sources.batching import Map

log = logging.getLogger("descalce")

MAPPING_FILE = "map.toml"
_NOT_DATA = {MAPPING_FILE, "thumbs.db", "desktop.ini"}
_TEMPORARY = (".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload", ".swp", "~")


def waiting_files(workspace: Workspace) -> list[Path]:
    """Return the files to load, in order: fixings first, since others may be converted by them."""
    return [
        path
        for dataset in sorted(DATASETS, key=lambda name: name != "fx")
        for path in sorted(_files_in(workspace.inbox / dataset), key=_age)
    ]


def ingest_inbox(workspace: Workspace, settings: Settings, map: "Map | None" = None) -> list[Load]:
    """Store and archive each waiting file. One that is refused stays, and raises DataRefused.

    `map` shares out the pieces of a large file. By default, threads do.
    """
    # Here, so that looking at the inbox does not import pandas.
    from ...warehouse.catalogue import refresh_catalogue

    loads = []
    with locked(workspace, "inbox"):
        warn_of_strays(workspace)
        try:
            for path in waiting_files(workspace):
                loads += _ingest(path, workspace, settings, map)
        finally:
            refresh_catalogue(workspace)
    return loads


def warn_of_strays(workspace: Workspace) -> None:
    """Warn of files outside the datasets' folders, and make those that an older workspace lacks."""
    workspace.make_inbox(DATASETS)
    folders = {workspace.inbox / name for name in DATASETS}
    for path in sorted(workspace.inbox.rglob("*")):
        inside = path.relative_to(workspace.inbox)
        hidden = any(part.startswith(".") for part in inside.parts)
        if path.parent not in folders and _is_data(path) and not hidden:
            log.warning(
                "inbox/%s is not read: files go straight into one of the folders %s",
                inside,
                ", ".join(DATASETS),
            )


def _ingest(path: Path, workspace: Workspace, settings: Settings, map: "Map | None") -> list[Load]:
    """Store and archive one file. If it changes while it is being read, read it again."""
    # Here, so that looking at the inbox does not import pandas.
    from ...sources.mapping import Mapping, load_mapping
    from .acceptance import accept_file, batching_for
    from .ingestion import store

    dataset, mapping_file = DATASETS[path.parent.name], path.with_name(MAPPING_FILE)
    mapping = load_mapping(mapping_file, dataset) if mapping_file.exists() else Mapping()
    while True:
        if not wait_until_complete(path):
            raise DataRefused(
                f"{path.relative_to(workspace.root)} is still being written, so it was not read. "
                "Run again when it is complete."
            )
        before = signature(path)
        with batching_for(path, dataset, workspace, map) as batching:
            try:
                examined = accept_file(path, dataset, mapping, settings, workspace, batching)
            except DataRefused:
                if signature(path) == before:
                    raise
            else:
                if signature(path) == before:
                    loads = store(workspace, [examined], refresh=False)
                    break
    _archive(path, workspace.archive / dataset.name)
    return loads


def _archive(path: Path, folder: Path) -> None:
    """Move a file to the archive, as `name.2.csv` and so on if its name is taken."""
    folder.mkdir(parents=True, exist_ok=True)
    names = (path.name if n == 1 else f"{path.stem}.{n}{path.suffix}" for n in count(1))
    shutil.move(path, next(folder / name for name in names if not (folder / name).exists()))


def _files_in(folder: Path) -> list[Path]:
    return [path for path in folder.iterdir() if _is_data(path)] if folder.is_dir() else []


def _is_data(path: Path) -> bool:
    name = path.name.lower()
    is_temporary = name.startswith((".", "~")) or name.endswith(_TEMPORARY)
    return not is_temporary and name not in _NOT_DATA and path.is_file()


def _age(path: Path) -> tuple[int, str]:
    try:
        return path.stat().st_mtime_ns, path.name
    except FileNotFoundError:
        # Another process, which holds the lock, has just archived it.
        return 0, path.name
