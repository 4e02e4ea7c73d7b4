"""Publishing a folder whole or not at all, whatever stops the process."""

import fcntl
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from ..settings.errors import WarehouseError
from ..settings.files import move_into_place
from ..settings.workspace import Workspace
from .hashing import file_hash
from .manifests import FORMAT_VERSION, StoredFile, refuse_newer_format

_FORMAT_FILE = "format"
_ROWS_A_GROUP = 122_880  # DuckDB's own size: it reads a group on each thread


def check_format(workspace: Workspace) -> None:
    """Refuse a warehouse that a later release has written to, before anything is read or added."""
    path = workspace.warehouse / _FORMAT_FILE
    if path.is_file():
        if not (version := path.read_bytes().strip()).isdigit():
            raise WarehouseError(f"{path} is damaged: restore it.")
        refuse_newer_format(workspace.warehouse, int(version))


@contextmanager
def locked(workspace: Workspace, name: str) -> Iterator[None]:
    """Wait for a lock. The system frees it if the process dies."""
    folder = workspace.warehouse / "locks"
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / name).open("a") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield


@contextmanager
def locked_for_reading(workspace: Workspace, name: str) -> Iterator[None]:
    """Keep writers out, even from an account or a disk that cannot write."""
    path = workspace.warehouse / "locks" / name
    with ExitStack() as stack:
        with suppress(OSError):
            path.parent.mkdir(exist_ok=True)
            path.open("a").close()
        if path.is_file():
            fcntl.flock(stack.enter_context(path.open()), fcntl.LOCK_SH)
        yield


@contextmanager
def staging_folder(workspace: Workspace) -> Iterator[Path]:
    """Lend a folder on the warehouse's own file system, and remove what is left of it."""
    check_format(workspace)
    staging = workspace.warehouse / "staging"
    with locked(workspace, "staging"):
        staging.mkdir(exist_ok=True)
        _remove_abandoned(staging)
        if not (workspace.warehouse / _FORMAT_FILE).exists():
            (staging / _FORMAT_FILE).unlink(missing_ok=True)
            (staging / _FORMAT_FILE).write_text(f"{FORMAT_VERSION}\n")
            publish(staging / _FORMAT_FILE, workspace.warehouse / _FORMAT_FILE)
        marker = staging / f"{secrets.token_hex(8)}.lock"
        in_use = marker.open("w")
        fcntl.flock(in_use, fcntl.LOCK_EX)
    try:
        marker.with_suffix("").mkdir()
        yield marker.with_suffix("")
    finally:
        _remove_staging(marker)
        in_use.close()


def _remove_abandoned(staging: Path) -> None:
    for marker in staging.glob("*.lock"):
        with suppress(BlockingIOError, FileNotFoundError), marker.open("r+") as file:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            _remove_staging(marker)


def _remove_staging(marker: Path) -> None:
    shutil.rmtree(marker.with_suffix(""), ignore_errors=True)
    # After SIGTERM a thread may still be writing there. The marker has a later run try again.
    if not marker.with_suffix("").exists():
        marker.unlink(missing_ok=True)


def parquet_path(folder: Path, name: str) -> Path:
    return folder / f"{name}.parquet"


def write_parquet(rows: pa.Table, folder: Path, name: str) -> StoredFile:
    return write_pieces([rows], rows.schema, folder, name)


def write_pieces(
    pieces: Iterable[pa.Table], schema: pa.Schema, folder: Path, name: str
) -> StoredFile:
    """Write one file from rows that come a piece at a time."""
    path, count = parquet_path(folder, name), 0
    # A dictionary of amounts or of loans' ids takes longer to write, and more room.
    repetitive = [
        it.name
        for it in schema
        if it.type != pa.float64() and it.name not in ("loan_id", "obligor_id", "line")
    ]
    options = {"compression": "zstd", "use_dictionary": repetitive}
    with path.open("wb") as file, pq.ParquetWriter(file, schema, **options) as writer:
        for rows in pieces:
            writer.write_table(rows, _ROWS_A_GROUP)
            count += rows.num_rows
    return StoredFile(rows=count, sha256=file_hash(path))


def read_parquet(folder: Path, name: str, columns: list[str] | None = None) -> pa.Table:
    with pq.ParquetFile(parquet_path(folder, name)) as file:
        return file.read(columns)


def parquet_columns(folder: Path, name: str) -> list[str]:
    with pq.ParquetFile(parquet_path(folder, name)) as file:
        return file.schema_arrow.names


def publish(staged: Path, target: Path) -> None:
    """Make a staged file or folder read-only and durable, then move it in one rename."""
    for file in list(staged.iterdir()) if staged.is_dir() else [staged]:
        file.chmod(file.stat().st_mode & 0o444)
    move_into_place(staged, target)


def published_folders(parent: Path, prefix: str = "") -> list[Path]:
    names = sorted(os.listdir(parent)) if parent.is_dir() else []  # noqa: PTH208
    wanted = (parent / name for name in names if name.startswith(prefix) and name[0] != ".")
    return [path for path in wanted if path.is_dir()]
