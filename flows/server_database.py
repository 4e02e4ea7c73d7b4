"""A new Prefect server's empty database. Migrating one takes longer than the rest of a start."""

import asyncio
import gzip
import os
import sqlite3
import zlib
from contextlib import closing, suppress
from importlib.metadata import version
from pathlib import Path

from ..settings.files import write_whole


def create_database(path: Path) -> None:
    """Copy the empty database from the user's cache, or else migrate one and leave a copy there."""
    cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    kept = Path(cache, "descalce", f"prefect-{version('prefect')}.db.gz")
    # gzip's checksum tells a damaged copy.
    with suppress(OSError, EOFError, zlib.error):
        write_whole(path, gzip.decompress(kept.read_bytes()))
        return
    _migrate()
    with suppress(OSError), closing(sqlite3.connect(path)) as database:
        write_whole(kept, gzip.compress(database.serialize()))


def _migrate() -> None:
    from prefect.server.database import provide_database_interface

    asyncio.run(provide_database_interface().create_db())
