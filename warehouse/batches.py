"""A table that may be too large for memory, held as batches in a scratch folder."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from .ordering import ascends
from .scratch import spilling_database
from .sql import identifier, memory_database, read_files

_ROWS_AT_A_TIME = 122_880


@dataclass(frozen=True)
class Batches:
    """Its files are not its own: it can be used while their folder lasts, and it pickles small."""

    schema: pa.Schema
    num_rows: int
    parts: tuple[pa.Table | Path, ...]

    @classmethod
    def of(cls, rows: "pa.Table | Batches") -> "Batches":
        return rows if isinstance(rows, Batches) else cls(rows.schema, rows.num_rows, (rows,))

    @classmethod
    def kept(cls, rows: pa.Table, folder: Path | None, name: str) -> "Batches":
        """Put rows in a file of the folder. With no folder they stay in memory."""
        if folder is None:
            return cls.of(rows)
        path = folder / f"{name}.parquet"
        with path.open("wb") as file:
            pq.write_table(
                rows, file, compression="none", use_dictionary=False, write_statistics=False
            )
        return cls(rows.schema, rows.num_rows, (path,))

    @classmethod
    def joined(cls, each: Sequence["Batches"]) -> "Batches":
        parts = tuple(part for batches in each for part in batches.parts)
        return cls(each[0].schema, sum(batches.num_rows for batches in each), parts)

    def read(self, columns: list[str] | None = None) -> Iterator[pa.Table]:
        for part in self.parts:
            if isinstance(part, Path):
                with pq.ParquetFile(part) as file:
                    part = file.read(columns, use_threads=False)
            yield part if columns is None else part.select(columns)

    def whole(self) -> pa.Table:
        return pa.concat_tables(self.read())

    def ascend(self, keys: list[str], *, strictly: bool = False) -> bool:
        last = self.schema.empty_table().select(keys)
        for rows in self.read(keys):
            rows = pa.concat_tables([last, rows])
            if not ascends(rows, strictly=strictly):
                return False
            last = rows[-1:]
        return True

    def in_order(self, keys: list[str]) -> Iterator[pa.Table]:
        """Yield the rows in order of these columns. Most files come in that order already."""
        if self.ascend(keys):
            return self.read()
        ordered = self.query(f"FROM rows ORDER BY {', '.join(map(identifier, keys))}")
        return (rows.rename_columns(self.schema.names).cast(self.schema) for rows in ordered)

    def query(self, sql: str) -> Iterator[pa.Table]:
        """Yield the result of a query of `rows`, which are these. It has at least one batch."""
        files = [part for part in self.parts if isinstance(part, Path)]
        with spilling_database(files[0].parent) if files else memory_database() as database:
            if files:
                database.execute(f"CREATE TEMP VIEW rows AS FROM {read_files(files)}")
            else:
                database.register("rows", self.whole())
            result = database.sql(sql).to_arrow_reader(_ROWS_AT_A_TIME)
            yield result.schema.empty_table()
            yield from (pa.Table.from_batches([batch]) for batch in result)


def keep_all(tables: Iterable[pa.Table], folder: Path | None, name: str) -> Batches:
    return Batches.joined(
        [Batches.kept(rows, folder, f"{name}-{at}") for at, rows in enumerate(tables)]
    )


def records(tables: Iterable[pa.Table]) -> Iterator[tuple]:
    for rows in tables:
        for batch in rows.to_batches(20_000):
            yield from zip(*(column.to_pylist() for column in batch.columns), strict=True)
