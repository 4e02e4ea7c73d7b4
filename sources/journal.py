"""The record of a reading: what was understood, and what became of each row that is not stored."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..settings.messages import Message
from .census import Census
from .grid import Cells, Mask, Positions, Remark

_FIELDS = ["row", "column_name", "value", "reason", "is_fault"]


class Unreadable(Exception):
    """The file cannot be read at all. The message completes "FILE was refused: "."""


@dataclass
class Journal:
    notes: list[str] = field(default_factory=list)
    """What was inferred or assumed."""
    warnings: list[str] = field(default_factory=list)
    census: Census = field(default_factory=Census)
    _verdicts: list[pd.DataFrame] = field(default_factory=list)

    def fault(self, rows: Mask | Positions, cells: Cells | None, why: str | Sequence[str]) -> None:
        """Record invalid rows. With `cells`, `why` completes a sentence about the cell's value."""
        self._record(rows, cells, why, is_fault=True)

    def leave_out(
        self, rows: Mask | Positions, cells: Cells | None, why: str | Sequence[str]
    ) -> None:
        """Record rows that are not errors and are not data either. This excuses their faults."""
        self._record(rows, cells, why, is_fault=False)

    def repeat(self, rows: int, times: int) -> None:
        """Follow a table of this many rows that is stacked on itself, once for each series."""
        self._verdicts = [
            verdicts.assign(row=verdicts["row"] + rows * copy)
            for verdicts in self._verdicts
            for copy in range(times)
        ]

    def standing(self, rows: int, *, with_faults: bool = False) -> Mask:
        """Say which of this many rows are still bound for storage."""
        standing = np.ones(rows, dtype=bool)
        for verdicts in self._verdicts:
            if not (with_faults and verdicts["is_fault"].iloc[0]):
                standing[verdicts["row"].to_numpy()] = False
        return standing

    def has_faults(self, rows: int) -> bool:
        return bool((self.standing(rows, with_faults=True) & ~self.standing(rows)).any())

    def verdicts(self) -> pd.DataFrame:
        """Return row, column_name, value, reason and is_fault: one verdict a row, in row order."""
        if not self._verdicts:
            return pd.DataFrame(columns=_FIELDS).astype({"row": "int64", "is_fault": "bool"})
        every = pd.concat(self._verdicts).sort_values(["row", "is_fault"], kind="stable")
        return every.drop_duplicates("row", ignore_index=True)

    def _record(
        self, rows: Mask | Positions, cells: Cells | None, why: str | Sequence[str], is_fault: bool
    ) -> None:
        at = np.flatnonzero(rows) if rows.dtype == bool else rows.astype(np.int64)
        if len(at):
            names = None if cells is None else cells.names_at(at)
            values = None if cells is None else cells.text.take(at).to_pylist()
            # As objects, because a column of text would drop a message's code.
            reasons = pd.Series([why] * len(at) if isinstance(why, str) else why, dtype=object)
            columns = dict(zip(_FIELDS, (at, names, values, reasons, is_fault), strict=True))
            self._verdicts.append(pd.DataFrame(columns))


def listed(items: Iterable[object], most: int = 8, of: int | None = None) -> str:
    """Return a short list for a message. The items may be only the first `of` so many."""
    names = [str(item) for item in items]
    shown, more = ", ".join(names[:most]), (of or len(names)) - most
    return Message("and_more", items=shown, more=more) if more > 0 else shown


def quoted(text: str) -> str:
    return f'"{shortened(text)}"'


def cited(remark: Remark) -> str:
    return f"{quoted(remark.text)} ({remark.place})"


def shortened(text: str) -> str:
    """Return a cell's text for a message: on one line, short, and with no control characters."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text[:61])
    return f"{printable[:60]}…" if len(printable) > 60 else printable
