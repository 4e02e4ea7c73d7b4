"""Work that is too large for memory: a folder to do it in, and a DuckDB that spills there."""

import errno
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import pyarrow as pa

from ..settings.workspace import Workspace
from .sql import literal, private_database
from .storage import staging_folder

MEGABYTES, _MOST_THREADS = 600, 4
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_A_FILE_NEEDS = "A large file needs about three times its unpacked size"


@contextmanager
def scratch_folder(workspace: Workspace | None) -> Iterator[Path]:
    """A bank's rows stay in its workspace, unless that is read-only, as an auditor's may be."""
    with ExitStack() as stack:
        try:
            folder = workspace and stack.enter_context(staging_folder(workspace))
        except OSError:
            folder = None
        yield folder or Path(stack.enter_context(TemporaryDirectory(prefix="descalce-")))


@contextmanager
def spilling_database(
    folder: Path, megabytes: int | None = None
) -> Iterator[duckdb.DuckDBPyConnection]:
    """Lend an engine that keeps in `folder` whatever passes its share of memory."""
    threads = min(os.cpu_count() or 1, _MOST_THREADS)
    with (
        explaining_a_full_disk(folder),
        TemporaryDirectory(prefix="spill-", dir=folder) as spill,
        private_database() as database,
    ):
        database.execute(
            f"""SET threads = {threads}; SET memory_limit = '{megabytes or MEGABYTES}MB';
            SET temp_directory = {literal(spill)}; SET enable_external_file_cache = false"""
        )
        yield database


@contextmanager
def explaining_a_full_disk(folder: Path, needs: str = _A_FILE_NEEDS) -> Iterator[None]:
    """Turn Python's, Arrow's and DuckDB's words for a full disk into one error."""
    try:
        yield
    except (OSError, duckdb.Error, pa.ArrowException) as error:
        said = str(error)
        number = next((number for number in _NO_ROOM if os.strerror(number) in said), None)
        if number is None and "max_temp_directory_size" not in said:
            raise
        raise OSError(
            f"The disk that holds {folder} is full ({os.strerror(number or errno.ENOSPC)}), and "
            f"what was being written was not stored. {needs} free there"
        ) from None
