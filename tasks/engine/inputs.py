"""One dataset, as a run sees it."""

from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Any, ClassVar, NewType

import duckdb
import pandas as pd
import pyarrow as pa

from ...warehouse import datasets
from ...warehouse.declarations import Dataset
from ...warehouse.known_inputs import KnownInputs
from ...warehouse.ordering import in_key_order
from ...warehouse.scratch import spilling_database
from ...warehouse.sql import lent_view, memory_database
from .frames import as_frame
from .memo import memoised
from .workers import Workers

_JOIN_MEGABYTES = 1200


@dataclass(frozen=True, eq=False)
class Input:
    """A dataset's rows that are in sight of a run. Declare it as `Annotated[Input, DATASET]`."""

    dataset: Dataset
    _known: KnownInputs
    _is_stored: ClassVar[bool] = True
    """Rows that are held in memory are seen by `memory_database` alone."""

    @property
    def exists(self) -> bool:
        """Whether anything is loaded for the run's date or before."""
        return bool(self._known.loads_of(self.dataset))

    @property
    @memoised
    def rows(self) -> pd.DataFrame:
        """The latest snapshot, or the whole of a series. Dates are datetime64."""
        only = self.latest if self.dataset.is_snapshot else None
        return as_frame(self._known.rows(self.dataset, only))

    @property
    @memoised
    def latest(self) -> date | None:
        """The date of the latest snapshot."""
        return max(self._known.snapshots(self.dataset), default=None)

    @property
    @memoised
    def parts(self) -> list[int]:
        """How many rows each part of the latest snapshot has."""
        parts = self._known.snapshots(self.dataset).get(self.latest or date.min, [])
        return [part.rows for _, part in parts]

    @property
    def size(self) -> int:
        """How many rows the latest snapshot has."""
        return sum(self.parts)

    @property
    @memoised
    def whole_snapshots(self) -> list[date]:
        """The dates that have all their parts. In the others, an absent borrower has not left."""
        partial = self._known.missing_parts(self.dataset)
        return [day for day in self._known.snapshots(self.dataset) if day not in partial]

    @property
    def missing_parts(self) -> list[str]:
        """The declared parts of the latest snapshot that have not arrived."""
        return self._known.missing_parts(self.dataset).get(self.latest or date.min, [])

    def query(self, only: date | None = None) -> str:
        """Return DuckDB SQL for the rows of every date, or `only` of one snapshot."""
        return self._known.query(self.dataset, only)

    def database(self, workers: Workers) -> AbstractContextManager[duckdb.DuckDBPyConnection]:
        """Lend an engine for joins of these rows. For a large snapshot, it spills to disk."""
        if workers.batches_for(self.size) == 1 or not self._is_stored:
            return memory_database()
        return spilling_database(workers.scratch, _JOIN_MEGABYTES)

    def rows_where(self, condition: str) -> pd.DataFrame:
        """Return those of `rows` that meet an SQL condition, without holding the others."""
        only = self.latest if self.dataset.is_snapshot else None
        with memory_database() as database:
            found = database.sql(f"FROM ({self.query(only)}) WHERE {condition}").to_arrow_table()
        return as_frame(in_key_order(self.dataset, found))

    def rows_with(self, column: str, values: Iterable[str]) -> pd.DataFrame:
        """Return those that have one of some values in a column of text."""
        with lent_view(pa.table({column: pa.array(values, pa.string())})) as wanted:
            return self.rows_where(f"{column} IN (FROM {wanted})")

    def place(self, row: Mapping[str, Any] | pd.Series) -> str:
        """Say which file and line a row came from."""
        file = next(load.file for load in self._known.loads if load.load_id == row["load_id"])
        return f"{file}, line {row['line']}"


AllInputs = NewType("AllInputs", dict[Dataset, Input])
"""Every dataset, for the checks that go through them all."""

FxInput = Annotated[Input, datasets.FX]
CurvesInput = Annotated[Input, datasets.CURVES]
LoansInput = Annotated[Input, datasets.LOANS]
ObligorsInput = Annotated[Input, datasets.OBLIGORS]
RatingsInput = Annotated[Input, datasets.RATINGS]
BalanceInput = Annotated[Input, datasets.BALANCE]
IndicesInput = Annotated[Input, datasets.INDICES]
ProblemLoansInput = Annotated[Input, datasets.PROBLEM_LOANS]
CapitalInput = Annotated[Input, datasets.CAPITAL]
DerivativesInput = Annotated[Input, datasets.DERIVATIVES]
