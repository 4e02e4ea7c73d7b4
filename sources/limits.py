"""The most that a file may hold. Each is far above real use, and stops a wrong file quickly."""

from io import BufferedIOBase
from typing import IO

from .journal import Unreadable

MAX_BYTES = 2_000_000_000
"""Of a file, or of what it unpacks to."""
MAX_BATCHED_BYTES = 4_000_000_000
"""The same, for one that is read in pieces."""
MAX_ROWS = 20_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 400_000_000
MAX_SHEET_CELLS = 50_000_000
"""A sheet's cells pass through Python one by one, empty ones included."""
MAX_CELL_LENGTH = 10_000
MAX_EXPANSION = 200
"""How many times its own size a packed file may unpack to, once past `_SMALL`."""
_SMALL, SMALL_PARQUET = 20_000_000, 100_000_000
"""Parquet packs a regular book far tighter than a zip does."""
_FEW_CELLS, _LEAST_FILLED = 5_000_000, 0.02
_CHUNK = 1 << 22
ZIP, GZIP, XLS, PARQUET = _BINARY = b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0", b"PAR1"
"""How the formats that are not text begin."""


def refuse_above(limit: int, count: int, what: str) -> None:
    if count > limit:
        raise Unreadable(f"it has {count:,} {what}, and the limit is {limit:,}")


def check_shape(rows: int, columns: int) -> None:
    refuse_above(MAX_ROWS, rows, "rows")
    refuse_above(MAX_COLUMNS, columns, "columns")
    refuse_above(MAX_CELLS, rows * columns, "cells")


def is_mostly_blank(cells: int, filled: int) -> bool:
    """Spot a table that one stray cell has made vast: blanks take memory too."""
    return cells > _FEW_CELLS and filled < cells * _LEAST_FILLED


def check_expansion(packed: int, unpacked: int, small: int = _SMALL, most: int = MAX_BYTES) -> None:
    if unpacked > most:
        raise Unreadable(f"it would unpack to more than the limit of {most:,} bytes")
    if unpacked > max(small, packed * MAX_EXPANSION):
        raise Unreadable(
            f"it would unpack to more than the limit of {MAX_EXPANSION} times its size"
        )


def check_stream(
    stream: IO[bytes] | BufferedIOBase, most: int, packed: IO[bytes] | None = None
) -> None:
    """Measure a file's content, and keep none of it, so that a refusal takes no memory.

    `packed` is what the stream is unpacking, if its expansion is not known beforehand.
    """
    size = lines = 0
    is_text = None
    while chunk := stream.read(_CHUNK):
        is_text = not chunk.startswith(_BINARY) if is_text is None else is_text
        size, lines = size + len(chunk), lines + is_text * chunk.count(b"\n")
        check_expansion(packed.tell() if packed else size, size, most=most)
        if lines > MAX_ROWS:
            raise Unreadable(f"it has {lines:,} or more rows, and the limit is {MAX_ROWS:,}")
    stream.seek(0)
