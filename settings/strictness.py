"""How strictly the settings that are now being read are judged."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple


class Strictness(NamedTuple):
    stored: bool = False
    """A past run's settings must load as they were, whatever a file may hold today."""
    doubting: bool = False
    """Whether a number that only deserves a warning is raised too, to learn where it is written."""
    own_currencies: frozenset[str] | None = None
    """The codes that the bank declares, beside the known ones. None takes any code."""


_STRICTNESS: ContextVar[Strictness] = ContextVar("strictness")


def strictness() -> Strictness:
    return _STRICTNESS.get(Strictness())


@contextmanager
def judged(**changes: Any) -> Iterator[None]:
    """Change these fields of `Strictness` for whatever is validated inside the block."""
    token = _STRICTNESS.set(strictness()._replace(**changes))
    try:
        yield
    finally:
        _STRICTNESS.reset(token)
