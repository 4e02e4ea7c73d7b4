"""The columns that a question may name, and which loans an SQL condition on them matches."""

import json
from collections.abc import Iterator
from typing import Any, NamedTuple

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa

from ..models.arrays import Integers
from ..settings.errors import SettingsError, suggestion
from ..tasks.engine.batches import Batches
from ..tasks.engine.frames import rows_at
from ..tasks.state.book.loans import LoanBook
from ..tasks.state.book.splitting import LoanRows
from ..warehouse.datasets import OBLIGORS
from ..warehouse.sql import private_database
from .published import AskedBank

_LONGEST_CONDITION = 100_000
_ROW = "(row)"
_NOT_ALLOWED = {
    "SUBQUERY": "a subquery",
    "WINDOW": "a window function",
    "STAR": "* or COLUMNS",
    "PARAMETER": "a parameter",
    "POSITIONAL_REFERENCE": "a column's position",
}
_CHANGEABLE = """SELECT function_name FROM duckdb_functions()
    WHERE list_contains(?, function_name) AND stability <> 'CONSISTENT'"""


def book_column(name: str, local: str, book: LoanBook, stated: LoanRows) -> pd.Series:
    """Return a column for a batch's loans: the bank's own, the book's, or its borrowers' own."""
    obligors = stated.obligors
    rows, wanted = book.rows, name.casefold()
    of_borrowers = [it for it in obligors.columns if it not in OBLIGORS.schema.names]
    derived = {
        "mismatched": rows["kind"] != "",
        "income_currency": rows["income_currency"].fillna(local),
    }
    own = [book.own_columns[it] for it in book.own_columns.columns if it.casefold() == wanted]
    own += [
        obligors.set_index("obligor_id")[it].reindex(rows["obligor_id"]).set_axis(rows.index)
        for it in of_borrowers
        if it.casefold() == wanted
    ]
    if own:
        return own[0].fillna(own[-1])
    if wanted in derived:
        return derived[wanted]
    if wanted in rows.columns:
        return rows[wanted]
    known = dict.fromkeys([*book.own_columns.columns, *of_borrowers, *derived, *rows.columns])
    raise SettingsError(f'"{name}" is not a column of the book: {suggestion(name, known)}')


class Matched(NamedTuple):
    loans: pd.DataFrame
    """Rows of the book."""
    stated: pd.DataFrame
    """The same loans' rows of `loans`."""


def matching(bank: AskedBank, condition: str) -> Matched:
    """Return the loans that meet a condition. Anything but a condition is refused.

    What is written off, or is a credit balance, is no asset to sell or to convert.
    """
    if len(condition) > _LONGEST_CONDITION:
        raise SettingsError(f"a condition may have {_LONGEST_CONDITION:,} characters at most")
    with _closed_database() as database:
        names, local = _columns_named(database, condition), bank.settings.bank.currency

    def matched(book: LoanBook, stated: LoanRows) -> tuple[pd.DataFrame, pd.DataFrame]:
        try:
            columns = {it.casefold(): book_column(it, local, book, stated) for it in names}
        except SettingsError as error:
            raise SettingsError(f"{error} (text goes in single quotes)") from None
        is_asset = ~book.rows["status"].isin(["written_off", "credit_balance"]).to_numpy()
        at = _rows_that_meet(condition, columns, len(is_asset))
        return rows_at(book.rows, at[is_asset[at]]), rows_at(stated.loans, at[is_asset[at]])

    found = bank.get(Batches[LoanBook]).map(matched, bank.get(Batches[LoanRows]))
    if not any(len(loans) for loans, _ in found):
        raise SettingsError("it matches no loan")
    return Matched(*map(pd.concat, zip(*found, strict=True)))


def _closed_database() -> duckdb.DuckDBPyConnection:
    database = private_database()
    database.execute("SET enable_external_access = false; SET lock_configuration = true")
    return database


def _rows_that_meet(condition: str, columns: dict[str, pd.Series], count: int) -> Integers:
    arrays = {name: pa.array(it, from_pandas=True) for name, it in columns.items()}
    with _closed_database() as database:
        database.register("book", pa.table(arrays | {_ROW: np.arange(count)}))
        try:
            # The new line ends any comment.
            [kind] = database.sql(f"SELECT ({condition}\n) FROM book").types
            if str(kind) != "BOOLEAN":
                raise SettingsError(f"it must be true or false of each loan, and is a {kind}")
            found = database.sql(f'SELECT "{_ROW}" FROM book WHERE ({condition}\n)').fetchnumpy()
        except duckdb.Error as error:
            raise SettingsError(str(error).splitlines()[0]) from None
    return np.sort(found[_ROW])


def _columns_named(database: duckdb.DuckDBPyConnection, condition: str) -> set[str]:
    """Parse a condition without running it, and refuse all but one plain expression."""

    def parsed(query: str) -> dict[str, Any]:
        [(tree,)] = database.execute("SELECT json_serialize_sql(?)", [query]).fetchall()
        return json.loads(tree)

    # Only an expression is a whole query both bare and in brackets.
    trees = [parsed(f"SELECT {condition}"), parsed(f"SELECT ({condition}\n)")]
    for tree in trees:
        if tree["error"] or len(tree["statements"]) != 1:
            cause = f" ({tree['error_message']})" if tree.get("error_type") == "parser" else ""
            raise SettingsError(f"it must be one SQL condition, such as segment = 'sme'{cause}")
    parts = list(_expressions(trees[-1]))
    for part in parts:
        if part["class"] in _NOT_ALLOWED:
            raise SettingsError(f"it may not hold {_NOT_ALLOWED[part['class']]}")
    called = [it["function_name"] for it in parts if it.get("is_operator") is False]
    for (name,) in database.execute(_CHANGEABLE, [called]).fetchall() if called else ():
        raise SettingsError(f"{name}() does not give the same answer twice")
    return {part["column_names"][0] for part in parts if part["class"] == "COLUMN_REF"}


def _expressions(tree: Any) -> Iterator[dict[str, Any]]:
    waiting = [tree]
    for part in waiting:
        if isinstance(part, dict | list):
            waiting += part.values() if isinstance(part, dict) else part
        if isinstance(part, dict) and "class" in part:
            yield part
