"""Sharing scenarios among threads, with the same result for any number of them."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from .scenarios import Scenarios

T = TypeVar("T")

_BATCHES = 32  # fixed, so that sums are always taken in one order


def in_batches(
    work: Callable[[Scenarios], T], scenarios: Scenarios, threads: int | None
) -> Iterator[T]:
    """Yield the work on each batch, in order. Without `threads`, use every processor."""
    cuts = [len(scenarios) * batch // _BATCHES for batch in range(_BATCHES + 1)]
    with ThreadPoolExecutor(threads or os.cpu_count()) as pool:
        yield from pool.map(work, (scenarios[cuts[at] : cuts[at + 1]] for at in range(_BATCHES)))
