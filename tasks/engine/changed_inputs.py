"""A dataset whose latest snapshot is replaced by rows in memory."""

from contextlib import ExitStack
from dataclasses import dataclass
from datetime import date
from typing import Self

import pandas as pd
import pyarrow as pa

from ...warehouse.sql import lent_view
from .inputs import Input
from .memo import memoised


@dataclass(frozen=True, eq=False)
class ChangedInput(Input):
    """Every reader sees the new rows, in a frame or in SQL, as if their file had been loaded."""

    _rows: pd.DataFrame
    _day: date
    _closing: ExitStack

    @classmethod
    def of(cls, stored: Input, rows: pd.DataFrame, as_of: date, closing: ExitStack) -> Self:
        """With no snapshot to replace, the rows are `as_of`'s. SQL sees them until `closing`."""
        return cls(stored.dataset, stored._known, rows, stored.latest or as_of, closing)

    @property
    def exists(self) -> bool:
        return True

    @property
    def rows(self) -> pd.DataFrame:
        return self._rows

    @property
    def parts(self) -> list[int]:
        return [len(self._rows)]

    @property
    def latest(self) -> date:
        return self._day

    @property
    def whole_snapshots(self) -> list[date]:
        return super().whole_snapshots if super().exists else [self._day]

    def query(self, only: date | None = None) -> str:
        if only not in (None, self._day):
            return super().query(only)
        changed = f"SELECT * FROM {self._view()}"
        earlier = f"SELECT * FROM ({super().query()}) WHERE as_of < DATE '{self._day}'"
        return changed if only else f"{earlier} UNION ALL BY NAME {changed}"

    @memoised
    def _view(self) -> str:
        declared = pa.Table.from_pandas(self._rows, self.dataset.schema, preserve_index=False)
        return self._closing.enter_context(lent_view(declared))
