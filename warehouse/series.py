"""A series in memory, cut at any date without being read again."""

from bisect import bisect_right
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pyarrow as pa

from .declarations import Dataset
from .hashing import content_hash


class Series:
    def __init__(self, dataset: Dataset, rows: pa.Table) -> None:
        """`rows` are in order of date."""
        self._dataset, self._rows = dataset, rows
        days, counts = np.unique(rows[dataset.date_column].to_numpy(), return_counts=True)
        self._days: list[date] = days.tolist()
        self._ends: list[int] = [0, *counts.cumsum().tolist()]
        self._hashes: dict[tuple[int, int], str] = {}

    def until(self, day: date) -> pa.Table:
        return self._rows[: self._count_until(day)]

    def hashes(self, until: date) -> list[str]:
        """Hash the rows up to a date: the last year by month, and earlier ones whole.

        Dates then share all but their last piece, so that years of runs are judged in seconds.
        """
        if not (days := bisect_right(self._days, until)):
            return []
        first, last = self._days[0], self._days[days - 1]
        starts = [date(year, 1, 1) for year in range(first.year + 1, last.year + 1)]
        starts += [date(last.year, month, 1) for month in range(2, last.month + 1)]
        cuts = {0, self._ends[days], *(self._count_until(day - timedelta(1)) for day in starts)}
        return [self._hash(*piece) for piece in pairwise(sorted(cuts))]

    def _count_until(self, day: date) -> int:
        return self._ends[bisect_right(self._days, day)]

    def _hash(self, start: int, stop: int) -> str:
        if (start, stop) not in self._hashes:
            self._hashes[start, stop] = content_hash(self._dataset, self._rows[start:stop])
        return self._hashes[start, stop]
