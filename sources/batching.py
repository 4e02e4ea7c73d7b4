"""How a large file is cut into pieces, where they wait, and who works on them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import limits

Map = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]
"""As the built-in one. It may use other machines that see the folder, so every job pickles."""
BATCHED = ("loans", "obligors", "ratings")
"""The datasets that grow with the book. The others are read whole."""
_MOST_CELLS, _MOST_BYTES = 2_500_000, 24_000_000


@dataclass(frozen=True)
class Batching:
    folder: Path | None = None
    """For one file alone. With none, the file is one piece, in memory."""
    map: Map = map
    rows: int = 250_000
    """The most in a piece. Wide rows make it fewer."""

    @property
    def most_bytes(self) -> int:
        return limits.MAX_BATCHED_BYTES if self.folder else limits.MAX_BYTES

    def rows_of(self, columns: int, bytes_a_row: float) -> int:
        """Return how many such rows make a piece."""
        if self.folder is None:
            return limits.MAX_ROWS + 1
        fitting = min(_MOST_CELLS / max(columns, 1), _MOST_BYTES / max(bytes_a_row, 1))
        return max(min(self.rows, int(fitting)), 1)

    def keep(self, content: bytes, name: str) -> bytes | Path:
        if self.folder is None:
            return content
        (self.folder / name).write_bytes(content)
        return self.folder / name


WHOLE = Batching()
