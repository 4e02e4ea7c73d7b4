"""Dealing a query's rows into batches, a piece at a time."""

from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Self

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa

from ...models.arrays import Integers
from .batches import Batches
from .frames import as_frame
from .spill import Scratch, Spilled
from .workers import Workers

_ROWS_AT_ONCE = 500_000
_BATCH = "its batch"  # with a space, which no column's name has


@dataclass(frozen=True)
class Dealt:
    """Rows in scratch files. Within each piece, a batch's rows are together."""

    folder: Path
    pieces: list[Spilled[pa.Table]]
    bounds: list[Integers]
    """By piece, where each batch starts, and where the last one ends."""

    @classmethod
    def of(cls, rows: duckdb.DuckDBPyRelation, owner: str, count: int, folder: Path) -> Self:
        """Make `count` batches. Rows whose column `owner` has one value stay together."""
        numbered = rows.project(f'*, (hash("{owner}") % {count})::INTEGER AS "{_BATCH}"')
        stream, pieces, bounds = numbered.to_arrow_reader(_ROWS_AT_ONCE), [], []
        # An empty piece keeps the columns of a query that has no rows.
        for piece in chain([stream.schema.empty_table()], map(pa.table, stream)):
            piece = piece.take(np.argsort(piece[_BATCH].to_numpy(), kind="stable"))
            pieces.append(Scratch(folder).save(piece.drop_columns(_BATCH)))
            bounds.append(np.searchsorted(piece[_BATCH].to_numpy(), np.arange(count + 1)))
        return cls(folder, pieces, bounds)

    @property
    def whole(self) -> pa.Table:
        """All the rows. A column is read only when it is used."""
        return pa.concat_tables(map(Scratch(self.folder).load, self.pieces))

    def places(self, batch: int) -> Integers:
        """Return where a batch's rows are in the `whole`."""
        starts = np.cumsum([0, *(bounds[-1] for bounds in self.bounds)])
        spans = (at + it[batch : batch + 2] for at, it in zip(starts, self.bounds, strict=False))
        return np.concatenate([np.arange(*span) for span in spans])

    def remove(self) -> None:
        for piece in self.pieces:
            piece.pickled.path.unlink()

    def rows(self, batch: int) -> pa.Table:
        pieces = zip(map(Scratch(self.folder).load, self.pieces), self.bounds, strict=True)
        own = (piece[bounds[batch] : bounds[batch + 1]] for piece, bounds in pieces)
        return pa.concat_tables(own).combine_chunks()


def by_borrower(rows: duckdb.DuckDBPyRelation, workers: Workers) -> Batches[pd.DataFrame]:
    """Return a query's rows in batches that keep each `obligor_id` together."""
    if (count := workers.batches_for(len(rows))) == 1:
        return Batches.of(as_frame(rows.to_arrow_table()))
    dealt = Dealt.of(rows, "obligor_id", count, workers.scratch)
    return Batches.numbered(count, workers).kept(lambda batch: as_frame(dealt.rows(batch)))
