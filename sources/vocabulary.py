"""The words that files use, in English, Spanish and Portuguese, from `vocabulary.toml`."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

_FILLERS = {"a", "al", "da", "de", "del", "do", "el", "em", "en", "in", "la", "of", "the"}


def words(text: str) -> list[str]:
    """Split text into lower-case words without accents: `FechaEmisión` is `fecha`, `emision`."""
    decomposed = unicodedata.normalize("NFKD", text)
    plain = "".join(letter for letter in decomposed if not unicodedata.combining(letter))
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", plain)
    return re.findall(r"[^\W_]+\$?|[$€£¥%]", spaced.lower())


def significant_words(text: str) -> list[str]:
    found = words(text)
    return [word for word in found if word not in _FILLERS] or found


@lru_cache(maxsize=10_000)
def key(text: str) -> str:
    """Return what is left of a name without case, accents, punctuation or prepositions."""
    return "".join(significant_words(text))


@cache
def vocabulary() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("vocabulary.toml").read_text(encoding="utf-8"))


@cache
def meanings(*section: str) -> dict[str, str]:
    """Return what each spelling of a section means, by the spelling's `key`."""
    entries = vocabulary()
    for name in section:
        entries = entries.get(name, {})
    return {
        spelled: meaning
        for meaning, spellings in entries.items()
        for spelling in [meaning, *spellings.split(",")]
        for spelled in (key(spelling), "".join(words(spelling)))
        if spelled
    }


def mentioned(section: str, text: str) -> list[str]:
    """Return the meanings of a section's phrases in a text. A longer phrase hides its parts."""
    return phrases_in(text, meanings(section))


def phrases_in(text: str, known: dict[str, str]) -> list[str]:
    """Return what a text's phrases mean, given the meanings of their words run together."""
    remaining, found = words(text), []
    while remaining:
        for length in range(min(5, len(remaining)), 0, -1):
            if meaning := known.get("".join(remaining[:length])):
                found.append(meaning)
                break
        else:
            length = 1
        remaining = remaining[length:]
    return list(dict.fromkeys(found))


@lru_cache(maxsize=10_000)
def without(section: str, text: str) -> str:
    """Return a text's words, less those of a section."""
    return " ".join(word for word in words(text) if word not in meanings(section))


@cache
def spellings(section: str, meaning: str) -> frozenset[str]:
    """Return the keys of one entry's spellings, which other entries may share."""
    written = [meaning, *vocabulary()[section].get(meaning, "").split(",")]
    return frozenset(map(key, written)) - {""}
