"""A file's cells, whatever its format, before any of them has a meaning."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property, reduce
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute
from numpy.typing import NDArray

Mask = NDArray[np.bool_]
Positions = NDArray[np.int64]
Numbers = NDArray[np.float64]
# Arrow makes its compute functions when it is imported, so a type checker cannot see them.
pc: Any = pyarrow.compute

_PADDING = " \t\r\n\u00a0\u2007\u202f\u200b\ufeff\x1a"


class Merge(IntEnum):
    """A cell's place in a merged range. Only the first holds the range's value."""

    NONE, FIRST, BELOW, BESIDE = range(4)


@dataclass(frozen=True)
class Cells:
    """One column."""

    text: pa.Array
    """Trimmed, and never null. Dates that the format itself typed are in ISO 8601."""
    numbers: Numbers | None = None
    """The cells that the format itself typed as numbers; NaN for the rest."""
    name: str = ""
    labels: tuple[str, ...] = ()
    """Everything written above the column, top first."""
    stacked: tuple["Cells", ...] = ()
    """The file's columns, if this is several of them end to end."""
    from_file: bool = True
    merges: NDArray[np.int8] | None = None
    """Each cell's `Merge`, if a sheet has merged any of them."""
    ends: "Cells | None" = None
    """If this is a piece of a column, that column's first and last rows."""

    @classmethod
    def of(cls, text: list[str] | pa.Array, numbers: Numbers | None = None) -> "Cells":
        array = pa.array(text, pa.string()) if isinstance(text, list) else text
        return cls(pc.utf8_trim(pc.fill_null(array, ""), _PADDING), numbers)

    @classmethod
    def constant(cls, value: str | float, rows: int, name: str) -> "Cells":
        numbers = None if isinstance(value, str) else np.full(rows, float(value))
        return cls(
            pa.repeat(pa.scalar(str(value), pa.string()), rows), numbers, name, from_file=False
        )

    @classmethod
    def stack(cls, columns: Sequence["Cells"]) -> "Cells":
        if len(columns) == 1:
            return columns[0]
        return cls(
            pa.concat_arrays([column.text for column in columns]),
            np.concatenate([column.typed_numbers for column in columns]),
            columns[0].name,
            stacked=tuple(columns),
        )

    def __len__(self) -> int:
        return len(self.text)

    def __getitem__(self, row: int | np.integer) -> str:
        return self.text[int(row)].as_py()

    @cached_property
    def filled(self) -> Mask:
        return pc.binary_length(self.text).to_numpy() > 0

    @property
    def typed_numbers(self) -> Numbers:
        return np.full(len(self), np.nan) if self.numbers is None else self.numbers

    @cached_property
    def distinct(self) -> tuple[list[str], Positions]:
        """The different texts, and each row's index among them."""
        encoded = self.text.dictionary_encode()
        return encoded.dictionary.to_pylist(), encoded.indices.to_numpy().astype(np.int64)

    def equal_to(self, text: str) -> Mask:
        return mask(pc.equal(self.text, text))

    def where(self, test: Callable[[str], object]) -> Mask:
        """Test each row, calling `test` once for each different text."""
        texts, indices = self.distinct
        return np.array([bool(test(text)) for text in texts], dtype=bool)[indices]

    def converted(self, convert: Callable[[str], object], to: pa.DataType) -> pa.Array:
        texts, indices = self.distinct
        return pa.array([convert(text) for text in texts], to).take(indices)

    def sample(self, size: int = 200) -> list[str]:
        """Return filled cells from all along the column. Every piece of one gives the same."""
        if self.ends is not None:
            return self.ends.sample(size)
        filled = np.flatnonzero(self.filled)
        return self.text.take(filled[:: max(1, len(filled) // size)]).to_pylist()

    def take(self, rows: Positions) -> "Cells":
        numbers = None if self.numbers is None else self.numbers[rows]
        merges = None if self.merges is None else self.merges[rows]
        is_a_run = len(rows) > 1000 and (np.diff(rows) == 1).all()
        text = self.text.slice(rows[0], len(rows)) if is_a_run else self.text.take(rows)
        return replace(self, text=text, numbers=numbers, merges=merges)

    def overlaid(self, rows: Mask, other: "Cells") -> "Cells":
        """Return this column with the other's cells in these rows."""
        numbers = np.where(rows, other.typed_numbers, self.typed_numbers)
        return replace(self, text=pc.if_else(rows, other.text, self.text), numbers=numbers)

    def names_at(self, rows: Positions) -> list[str]:
        names = np.array([column.name for column in self.stacked or [self]], dtype=object)
        return names[rows // (len(self) // len(names))].tolist()


@dataclass(frozen=True)
class Remark:
    """A text outside a table's rows, such as a title or a note."""

    text: str
    place: str


@dataclass(frozen=True)
class Grid:
    """A text file, a sheet or a Parquet file."""

    columns: list[Cells]
    lines: Positions
    """Where each row starts in the file."""
    description: str
    name: str = ""
    """Of the sheet, or of the file in a zip."""
    widths: Positions | None = None
    """In a text file, how many cells each row was written with."""
    separator: str = ""
    bare_numbers: bool = False
    """The file has commas between its cells and no quotes round numbers: a point is a decimal."""
    ends_mid_line: bool = False
    captions: tuple[Remark, ...] = ()
    """Titles and notes that are in no cell, once a table has been turned upright."""
    covers: tuple[Remark, ...] = ()
    """What the workbook's sheets with no table say."""
    counts_from_1904: bool = False
    """The workbook numbers its days from 1904, as Excel for Mac once did, and not from 1900."""
    shown_as_months: frozenset[str] = frozenset()
    """The dates that a sheet shows with no day."""
    warnings: tuple[str, ...] = ()

    @classmethod
    def stack(cls, pieces: Sequence["Grid"]) -> "Grid":
        """Return pieces of one file end to end."""
        width, first = max(len(piece.columns) for piece in pieces), pieces[0]
        columns = zip(*(piece.widened(width).columns for piece in pieces), strict=True)
        widths = [piece.widths for piece in pieces if piece.widths is not None]
        return replace(
            first,
            columns=[replace(Cells.stack(parts), stacked=()) for parts in columns],
            lines=np.concatenate([piece.lines for piece in pieces]),
            widths=np.concatenate(widths) if widths else None,
        )

    @cached_property
    def filled(self) -> Mask:
        """Say which rows have anything in them."""
        return reduce(
            np.logical_or, (c.filled for c in self.columns), np.zeros(len(self.lines), bool)
        )

    def take(self, rows: Positions) -> "Grid":
        columns = [column.take(rows) for column in self.columns]
        widths = None if self.widths is None else self.widths[rows]
        return replace(self, columns=columns, lines=self.lines[rows], widths=widths)

    def widened(self, width: int) -> "Grid":
        empty = [Cells(pa.repeat("", len(self.lines)))] * (width - len(self.columns))
        return replace(self, columns=self.columns + empty)

    def row(self, at: int | np.integer) -> list[str]:
        return [column[at] for column in self.columns]


def one_array(chunks: pa.ChunkedArray) -> pa.Array:
    """Arrow's own `combine_chunks` copies even a single chunk."""
    return chunks.chunk(0) if chunks.num_chunks == 1 else chunks.combine_chunks()


def mask(booleans: pa.Array) -> Mask:
    return booleans.fill_null(False).to_numpy(zero_copy_only=False)


def matching(text: pa.Array, pattern: str) -> Mask:
    return mask(pc.match_substring_regex(text, pattern))


def number_text(number: float) -> str:
    """Write a typed number as a person would have typed it: an id of 12 is not `12.0`."""
    return str(int(number)) if number.is_integer() and abs(number) < 1e18 else repr(number)
