"""How a table is declared. Its DDL, comments, file schema and manual all come from this."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

import pyarrow as pa


class Kind(StrEnum):
    TEXT = "text"
    CURRENCY = "currency"
    NUMBER = "number"
    INTEGER = "integer"
    BOOLEAN = "boolean"
    DATE = "date"
    TIME = "time"


_TYPES = {
    Kind.TEXT: ("VARCHAR", pa.string()),
    Kind.CURRENCY: ("VARCHAR", pa.string()),
    Kind.NUMBER: ("DOUBLE", pa.float64()),
    Kind.INTEGER: ("BIGINT", pa.int64()),
    Kind.BOOLEAN: ("BOOLEAN", pa.bool_()),
    Kind.DATE: ("DATE", pa.date32()),
    Kind.TIME: ("TIMESTAMPTZ", pa.timestamp("us", tz="UTC")),
}

LOCAL_MONEY = "bank's currency"
ROW_MONEY = "row's currency"
FRACTION = "fraction"
YEARLY = "fraction a year"
DAILY_VARIANCE = "variance of a daily return"
DAYS = "days"


@dataclass(frozen=True)
class Column:
    """A column of a table.

    Parameters
    ----------
    name, kind
        Its name and type.
    meaning, unit
        One line with no full stop, and its unit: they become its SQL comment.
    nullable
        Whether a value may be missing.
    choices
        The only words that it may hold, if there is such a list.
    within
        The least and the most that a number may be. Any finite number passes without it.
    """

    name: str
    kind: Kind
    meaning: str
    unit: str = ""
    nullable: bool = False
    optional: bool = False
    """An input file may leave the column out."""
    choices: tuple[str, ...] = ()
    within: tuple[float, float] | None = None
    tentative: bool = False
    """Newer than some banks' files, which may have a column of their own under this name.

    So where it does not validate it is kept as text, and the file is not refused.
    """

    @property
    def sql_type(self) -> str:
        return _TYPES[self.kind][0]

    @property
    def arrow_type(self) -> pa.DataType:
        return _TYPES[self.kind][1]

    @property
    def description(self) -> str:
        choices = f": {', '.join(self.choices)}" if self.choices else ""
        return f"{self.meaning}{choices}."

    @property
    def comment(self) -> str:
        return f"{self.description} Unit: {self.unit}." if self.unit else self.description


def optional(
    name: str, kind: Kind, meaning: str, unit: str = "", choices: tuple[str, ...] = ()
) -> Column:
    return Column(name, kind, meaning, unit, nullable=True, optional=True, choices=choices)


def tentative(
    name: str, kind: Kind, meaning: str, unit: str = "", choices: tuple[str, ...] = ()
) -> Column:
    return replace(optional(name, kind, meaning, unit, choices), tentative=True)


@dataclass(frozen=True)
class Table:
    name: str
    meaning: str
    key: tuple[str, ...]
    columns: tuple[Column, ...]
    large: bool = False
    """Grows with the book: the catalogue holds a view of its files rather than a copy."""

    @property
    def stored_columns(self) -> tuple[Column, ...]:
        """The declared columns, and those that the warehouse adds."""
        return self.columns

    @cached_property
    def schema(self) -> pa.Schema:
        return pa.schema([(column.name, column.arrow_type) for column in self.stored_columns])

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]


LOAD_ID = Column("load_id", Kind.TEXT, "The load that holds the row: see meta.loads")
LINE = Column("line", Kind.INTEGER, "The row's line in its file; in Parquet, its row number")
AS_OF = Column("as_of", Kind.DATE, "The date that the run is for")
RUN_ID = Column("run_id", Kind.TEXT, "The run that wrote the row: see meta.runs")


@dataclass(frozen=True)
class Dataset(Table):
    """An input. The first column of its key is its date."""

    @property
    def stored_columns(self) -> tuple[Column, ...]:
        return (*self.columns, LOAD_ID, LINE)

    @property
    def date_column(self) -> str:
        return self.key[0]

    @property
    def is_snapshot(self) -> bool:
        """A later load replaces a snapshot's whole date, but only a series' matching keys."""
        return self.date_column == "as_of"

    def free_name(self, header: str, taken: Iterable[str] = ()) -> str:
        """Return a name for a column of the bank's own that SQL can tell from all the others."""
        used = {name.casefold() for name in (*self.schema.names, *taken)}
        while header.casefold() in used:
            header += "_in_file"
        return header


@dataclass(frozen=True)
class ResultTable(Table):
    """An analysis's output, which is stored with each run's `as_of` and `run_id`.

    Parameters
    ----------
    name, meaning
        Its name in the `results`, `history` and `filed` schemas, and its SQL comment.
    key
        The names of the columns that no two rows of a run share.
    columns
        Its `Column`s. Any other column of the analysis's DataFrame is left out.
    large
        Whether it grows with the loan book, so that `prune` may free it.
    """

    @property
    def stored_columns(self) -> tuple[Column, ...]:
        return (AS_OF, RUN_ID, *self.columns)
