"""Warnings, which any node may raise, and which the run that is computing it collects."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ...warehouse.manifests import Check

_collected: ContextVar[set[Check]] = ContextVar("checks")


def warn(name: str, message: str) -> None:
    """Put a warning in `meta.checks`, the summary and the report.

    Parameters
    ----------
    name
        A short name for this kind of warning, to filter `meta.checks` by.
    message
        The text. It may name ids, but never a borrower's name, since it is also logged.
    """
    record(Check(name=name, status="warning", message=message))


def record(check: Check) -> None:
    """Keep a check for the run. Outside any, as in a notebook, there is nothing to keep it for."""
    _collected.get(set()).add(check)


@contextmanager
def collecting(checks: set[Check]) -> Iterator[None]:
    token = _collected.set(checks)
    try:
        yield
    finally:
        _collected.reset(token)
