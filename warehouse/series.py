"""A series, cut at any date without being read again."""

from bisect import bisect_right
from collections.abc import Callable
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pyarrow as pa

from .declarations import Dataset
from .hashing import content_hash


class SeriesHashes:
    def __init__(
        self, dataset: Dataset, days: list[date], rows_between: Callable[[date, date], pa.Table]
    ) -> None:
        """`days` are those with rows, in order. `rows_between` includes both of its ends."""
        self._dataset, self._days, self._rows_between = dataset, days, rows_between
        self._hashes: dict[tuple[int, int], str] = {}

    def hashes(self, until: date) -> list[str]:
        """Hash the rows up to a date: the last year by month, and earlier ones whole.

        Dates then share all but their last piece, so that years of runs are judged in seconds.
        """
        if not (days := bisect_right(self._days, until)):
            return []
        first, last = self._days[0], self._days[days - 1]
        starts = [date(year, 1, 1) for year in range(first.year + 1, last.year + 1)]
        starts += [date(last.year, month, 1) for month in range(2, last.month + 1)]
        cuts = {0, days, *(bisect_right(self._days, day - timedelta(1)) for day in starts)}
        return [self._hash(*piece) for piece in pairwise(sorted(cuts))]

    def _hash(self, start: int, stop: int) -> str:
        if (start, stop) not in self._hashes:
            rows = self._rows_between(self._days[start], self._days[stop - 1])
            self._hashes[start, stop] = content_hash(self._dataset, rows)
        return self._hashes[start, stop]


class Series(SeriesHashes):
    """One that is held in memory."""

    def __init__(self, dataset: Dataset, rows: pa.Table) -> None:
        """`rows` are in order of date."""
        days, counts = np.unique(rows[dataset.date_column].to_numpy(), return_counts=True)
        super().__init__(dataset, days.tolist(), self._between)
        self._rows = rows
        self._ends: list[int] = [0, *counts.cumsum().tolist()]

    def until(self, day: date) -> pa.Table:
        return self._rows[: self._count_until(day)]

    def _between(self, first: date, last: date) -> pa.Table:
        return self.until(last)[self._count_until(first - timedelta(1)) :]

    def _count_until(self, day: date) -> int:
        return self._ends[bisect_right(self._days, day)]
