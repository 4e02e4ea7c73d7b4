"""The errors that a user can mend. Each message says how."""

from collections.abc import Iterable
from difflib import get_close_matches

_LISTED = 25


class SettingsError(Exception):
    """The settings, the workspace or the arguments are wrong."""


class DataRefused(Exception):
    """A file is invalid, or a run's inputs are unusable. Nothing of it was stored."""


class WarehouseError(Exception):
    """The stored files cannot be read as they are."""


def suggestion(typed: str, valid: Iterable[str]) -> str:
    """Return a question that names a valid word near the one typed, or else the valid words."""
    words = list(valid)
    if near := nearest(typed, words):
        return f'did you mean "{near}"?'
    more = f" and {len(words) - _LISTED:,} more" if len(words) > _LISTED else ""
    return f"choose among {', '.join(words[:_LISTED])}{more}"


def nearest(typed: str, valid: Iterable[str]) -> str | None:
    """Return the valid word that the one typed looks like a slip for, if there is one."""
    words = {word.casefold(): word for word in valid}
    near = get_close_matches(typed.casefold(), words, n=3, cutoff=0.7)
    # A word that was cut short is likelier than one that lost its beginning.
    near.sort(key=lambda word: not word.startswith(typed.casefold()))
    return words[near[0]] if near else None
