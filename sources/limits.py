"""The most that a file may hold. Each is far above real use, and stops a wrong file quickly."""

from .journal import Unreadable

MAX_BYTES = 2_000_000_000
"""Of a file, or of what it unpacks to."""
MAX_ROWS = 20_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 400_000_000
MAX_SHEET_CELLS = 50_000_000
"""A sheet's cells pass through Python one by one, empty ones included."""
MAX_CELL_LENGTH = 10_000
MAX_EXPANSION = 200
"""How many times its own size a zip or workbook may unpack to, once past `_SMALL`."""
_SMALL = 20_000_000


def refuse_above(limit: int, count: int, what: str) -> None:
    if count > limit:
        raise Unreadable(f"it has {count:,} {what}, and the limit is {limit:,}")


def check_shape(rows: int, columns: int) -> None:
    refuse_above(MAX_ROWS, rows, "rows")
    refuse_above(MAX_COLUMNS, columns, "columns")
    refuse_above(MAX_CELLS, rows * columns, "cells")


def most_unpacked(packed: int) -> int:
    return min(MAX_BYTES, max(_SMALL, packed * MAX_EXPANSION))


def check_expansion(packed: int, unpacked: int) -> None:
    if unpacked > most_unpacked(packed):
        raise Unreadable(
            f"its {packed:,} bytes unpack to more than the limit of {most_unpacked(packed):,}"
        )
