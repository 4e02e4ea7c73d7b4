"""Fits that come out the same however many threads the linear algebra has been given."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController

# The limit is the whole process's, so one fit must not lift it under another.
_FITTING = threading.RLock()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Threads change BLAS's last bit, and an optimiser carries that into the seventh digit."""
    with _FITTING, _libraries().limit(limits=1, user_api="blas"):
        yield


@cache
def _libraries() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  (SciPy loads a BLAS of its own)

    return ThreadpoolController()
