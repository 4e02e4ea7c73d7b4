"""`[dask]`: spreading a backfill's dates, or a large book's loans, over processes or machines."""

from typing import Annotated
from urllib.parse import urlsplit

from pydantic import AfterValidator

from ..bounds import Number
from .section import Section


def _scheduler_address(address: str) -> str:
    parts = urlsplit(address)
    if parts.scheme not in ("tcp", "tls") or not parts.hostname or not parts.port or "@" in address:
        raise ValueError("give a scheduler's address and no password, as in tcp://risk-dask:8786")
    return address


class Dask(Section):
    address: Annotated[str, AfterValidator(_scheduler_address)] | None = None
    """A running scheduler, whose workers see the workspace at the same path. `--workers`
    overrides it."""
    timeout_seconds: Annotated[float, Number(0, 86_400, above=True)] = 60
    """The longest wait for the scheduler, and for it to have a worker."""
    partition_loans: Annotated[int, Number(1, 10**9)] = 100_000
    """A run takes its loans in batches of about this size, with or without Dask."""
