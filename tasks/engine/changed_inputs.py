"""A dataset whose latest snapshot is changed, with nothing stored."""

from contextlib import ExitStack
from dataclasses import dataclass
from datetime import date
from typing import Self

import pandas as pd
import pyarrow as pa

from ...warehouse.datasets import LOANS
from ...warehouse.declarations import Dataset
from ...warehouse.sql import lent_view
from .inputs import Input
from .memo import memoised


@dataclass(frozen=True, eq=False)
class ChangedInput(Input):
    """Every reader sees the new rows, in a frame or in SQL, as if their file had been loaded."""

    _is_stored = False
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
        return self._closing.enter_context(lent_view(_as_table(self.dataset, self._rows)))


@dataclass(frozen=True, eq=False)
class EditedLoans(Input):
    """The latest book less some loans and with others. Only those are held in memory."""

    _is_stored = False
    _before: Input
    _dropped: str
    _added: str
    """Both are views: of `loan_id`, and of whole rows."""
    _size: int

    @classmethod
    def of(cls, before: Input, dropped: pd.Series, added: pd.DataFrame, closing: ExitStack) -> Self:
        """`dropped` has ids, and `added` rows with the book's date. They last until `closing`."""
        tables = pa.table({"loan_id": pa.array(dropped, pa.string())}), _as_table(LOANS, added)
        gone, new = (closing.enter_context(lent_view(it)) for it in tables)
        return cls(LOANS, before._known, before, gone, new, before.size - len(dropped) + len(added))

    @property
    @memoised
    def rows(self) -> pd.DataFrame:
        return self.rows_where("true")

    @property
    def parts(self) -> list[int]:
        return [self._size]

    def query(self, only: date | None = None) -> str:
        if only not in (None, self.latest):
            return self._before.query(only)
        return f"""SELECT own.* FROM ({self._before.query(only)}) AS own
            ANTI JOIN {self._dropped} AS gone
            ON own.loan_id = gone.loan_id AND own.as_of = DATE '{self.latest}'
            UNION ALL BY NAME SELECT * FROM {self._added}"""


def _as_table(dataset: Dataset, rows: pd.DataFrame) -> pa.Table:
    own = [(name, pa.string()) for name in rows.columns if name not in dataset.schema.names]
    return pa.Table.from_pandas(rows, pa.schema([*dataset.schema, *own]), preserve_index=False)
