"""The errors that a user can mend. Each message says how."""

from collections.abc import Iterable
from difflib import get_close_matches


class SettingsError(Exception):
    """The settings, the workspace or the arguments are wrong."""


class DataRefused(Exception):
    """A file is invalid, or a run's inputs are unusable. Nothing of it was stored."""


class WarehouseError(Exception):
    """The stored files cannot be read as they are."""


def suggestion(typed: str, valid: Iterable[str]) -> str:
    """Return a question that names the valid word nearest to the one typed."""
    return f'did you mean "{get_close_matches(typed, list(valid), n=1, cutoff=0)[0]}"?'
