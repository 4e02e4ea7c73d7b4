"""Columns of words, turned into numbers or other words without a Python string for each row."""

import re
from collections.abc import Mapping
from typing import TypeVar

import numpy as np
import pandas as pd

from ....settings.errors import nearest
from ....settings.messages import Message
from ...engine.checks import warn

T = TypeVar("T")

_LISTED = 5


def first_that_holds(conditions: dict[str, pd.Series], otherwise: str) -> pd.Series:
    """Return, for each row, the name of the first condition that is true of it."""
    names = pd.array([*conditions, otherwise], dtype="str")
    chosen = np.select(list(conditions.values()), range(len(conditions)), len(conditions))
    return pd.Series(names.take(chosen), index=next(iter(conditions.values())).index)


def looked_up(words: pd.Series, table: Mapping[str, float]) -> pd.Series:
    """Return each word's number, or NaN."""
    codes, distinct = words.factorize()
    numbers = np.array([*(table.get(word, np.nan) for word in distinct), np.nan])
    return pd.Series(numbers[codes], index=words.index)


def entries_of(words: pd.Series, table: Mapping[str, T]) -> dict[str, T]:
    """Return the entries of the words that the table has, whatever their case and spacing."""
    known = {_plain(word): value for word, value in table.items()}
    return {word: known[_plain(word)] for word in words.dropna().unique() if _plain(word) in known}


def translated(words: pd.Series, table: Mapping[str, T]) -> pd.Series:
    """Translate free text, whatever its case and spacing."""
    return words.map(entries_of(words, table))


def word_counts(words: pd.Series) -> pd.Series:
    """Count each word, and the rows that have none."""
    return words.value_counts(dropna=False).sort_index()


def warn_of_unknown_words(counts: pd.Series, table: Mapping[str, object], remedy: str) -> None:
    """Warn of what a table lacks, given the whole book's `word_counts`."""
    field, known = counts.index.name, entries_of(counts.index.to_series(), table)
    strangers = counts[counts.index.notna()].drop(list(known))
    if (strangers := strangers.sort_values(ascending=False, kind="stable")).empty:
        return
    listed: str | list[str] = [
        Message("unknown_word", word=word, nearest=near)
        if (near := nearest(_plain(word), table))
        else f'"{word}"'
        for word in strangers.index[:_LISTED]
    ]
    if len(strangers) > _LISTED:
        listed = Message("and_more", items=listed, more=len(strangers) - _LISTED)
    sizes = {"some": strangers.sum(), "all": counts.sum(), "field": field}
    warn(f"unknown_{field}", Message("unknown_words", words=listed, remedy=remedy, **sizes))


def _plain(word: str) -> str:
    return re.sub(r"[\s_-]+", "_", word.strip().casefold())
