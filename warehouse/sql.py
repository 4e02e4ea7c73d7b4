"""Writing SQL in which users' text stays text, and opening DuckDB so that it stays offline."""

import os
import re
import secrets
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import duckdb
import pyarrow as pa

from .declarations import Column

_ENGINE_LOCK = threading.Lock()


def memory_database() -> duckdb.DuckDBPyConnection:
    """Return a connection for queries of files and frames. Any table in it must be TEMP.

    Connections share one engine, since starting one takes longer than most queries.
    """
    with _ENGINE_LOCK:
        connection = _shared_engine().cursor()
    connection.execute("SET enable_progress_bar = false")
    return connection


@contextmanager
def lent_view(rows: pa.Table) -> Iterator[str]:
    """Lend the name of a view of these rows, which every `memory_database` can read."""
    name = f"lent_{secrets.token_hex(8)}"
    with memory_database() as database:
        database.from_arrow(rows).create_view(name)
        try:
            yield name
        finally:
            database.execute(f"DROP VIEW {name}")


def private_database() -> duckdb.DuckDBPyConnection:
    """Return an engine of one's own, to attach a catalogue to."""
    database = duckdb.connect(":memory:", config={"autoinstall_known_extensions": False})
    database.execute("SET GLOBAL TimeZone = 'UTC'; SET enable_progress_bar = false")
    # Otherwise it spills a bank's rows into whatever the current folder is.
    database.execute("SET temp_directory = ''")
    return database


@cache
def _shared_engine() -> duckdb.DuckDBPyConnection:
    engine = private_database()
    # Each file is read once or twice, and a process may live for years.
    engine.execute("SET enable_external_file_cache = false")
    return engine


# An engine's threads do not survive a fork, so each side starts another.
os.register_at_fork(before=_shared_engine.cache_clear)


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(value: object) -> str:
    return "'" + str(value).replace("'", "''") + "'"


def select_files(files: Iterable[Path], columns: Iterable[Column]) -> str:
    """Return a query of these Parquet files that has all of `columns`, even with no files."""
    nulls = ", ".join(f"NULL::{column.sql_type} AS {identifier(column.name)}" for column in columns)
    nothing = f"SELECT {nulls} WHERE false"
    paths = list(files)
    return f"{nothing} UNION ALL BY NAME SELECT * FROM {read_files(paths)}" if paths else nothing


def read_files(files: Iterable[Path]) -> str:
    """Return the table function that reads these Parquet files, of which there is at least one."""
    # DuckDB reads a path as a pattern, and a folder named `x=1` as a column.
    paths = ", ".join(literal(re.sub(r"([*?\[])", r"[\1]", str(file))) for file in files)
    return f"read_parquet([{paths}], union_by_name = true, hive_partitioning = false)"
