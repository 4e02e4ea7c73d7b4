"""A user's own query, which may read and nothing else."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import duckdb

from ..settings.errors import SettingsError, WarehouseError
from ..settings.workspace import Workspace
from .connection import connect

_READING_START = re.compile(r"[\s(]*(select|with|from|pivot)\b", re.IGNORECASE)
_EXPLAIN_WORD = re.compile(r"(explain|analy[sz]e|verbose)\b", re.IGNORECASE)
_EXPLAIN_OPTION = re.compile(r"(format|analy[sz]e|verbose)\b", re.IGNORECASE)


@contextmanager
def query_rows(
    workspace: Workspace, query: str
) -> Iterator[tuple[list[str], Iterator[tuple[Any, ...]]]]:
    """Yield the columns' names and the rows, which are fetched as they are read."""
    with connect(workspace.root) as database:
        try:
            _refuse_unless_it_reads(database, query)
            result = database.execute(query)
            batches = iter(lambda: result.fetchmany(10_000), [])
            yield [column[0] for column in result.description], (r for b in batches for r in b)
        except duckdb.Error as error:
            built_for = _built_for(database)
            if isinstance(error, duckdb.IOException) and built_for != str(workspace.warehouse):
                raise WarehouseError(
                    f"The workspace has moved from {built_for}: run `descalce rebuild`."
                ) from None
            raise SettingsError(str(error)) from None


def _built_for(database: duckdb.DuckDBPyConnection) -> str:
    return database.sql("SELECT folder FROM meta.catalogue").fetchall()[0][0]


def _refuse_unless_it_reads(database: duckdb.DuckDBPyConnection, query: str) -> None:
    """The catalogue is attached read-only, but COPY and ATTACH could still write files."""
    statements = database.extract_statements(query)
    if len(statements) != 1:
        raise SettingsError("Give exactly one query.")
    kind = statements[0].type
    if kind == duckdb.StatementType.EXPLAIN:
        # EXPLAIN ANALYZE runs its statement.
        _refuse_unless_it_reads(database, _explained(query))
        return
    # A PIVOT is parsed as several statements in one.
    is_pivot = kind == duckdb.StatementType.MULTI and _READING_START.match(query)
    if kind != duckdb.StatementType.SELECT and not is_pivot:
        raise SettingsError(f"`descalce sql` only reads: {kind.name} is not allowed.")


def _explained(query: str) -> str:
    """Return the statement after EXPLAIN and its options."""
    text = query.encode()
    # Each token's place is counted in bytes.
    starts = (start for start, kind in duckdb.tokenize(query) if kind != duckdb.token_type.comment)
    for start in starts:
        if _EXPLAIN_WORD.match(rest := text[start:].decode()):
            continue
        if not rest.startswith("(") or not _EXPLAIN_OPTION.match(text[next(starts) :].decode()):
            return rest
        while text[next(starts)] != ord(")"):
            pass
    return ""
