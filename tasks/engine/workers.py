"""Where batches of the loan book are worked on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

Batch = TypeVar("Batch")
T = TypeVar("T")


@dataclass(frozen=True)
class Workers:
    """This process. A subclass in `flows` sends the batches to Dask."""

    batch_loans: int | None = None
    """About how many loans a batch holds. None makes the whole book one batch."""

    def map(self, function: Callable[[Batch], T], batches: Sequence[Batch]) -> list[T]:
        """Return `function(batch)` for each. All three must pickle, and it must not warn."""
        return [function(batch) for batch in batches]
