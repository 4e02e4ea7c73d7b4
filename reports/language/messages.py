"""Warnings, reasons and notes, which runs store in English, in the reader's language.

`messages.toml` pairs each English wording with its translation. A message that fits no wording
is never guessed at: it stays in English, and is marked so.
"""

import re
from dataclasses import dataclass
from datetime import date
from functools import cache

from .words import Words, catalogue

_FIELD = re.compile(r"\{(\w+)(?::(\w+))?\}")
_FIELD_PATTERNS = {
    "number": r"[-+]?\d[\d,.]*(?:e[-+]\d+)?%?",
    "date": r"\d{4}-\d\d-\d\d",
    "word": r"\S+",
}
_SETTINGS = re.compile(r"[\w.]+(, [\w.]+)*")
"""Names of settings, which are the same in any language."""
_BETWEEN_CLAUSES = re.compile(r"; (?![^()]*\))")
"""A semicolon inside brackets belongs to the clause around them."""
_LONGEST = 1000
"""Longer text is a user's, and would only make the patterns backtrack."""


@dataclass(frozen=True)
class _Wording:
    english: re.Pattern[str]
    kinds: dict[str, str]
    translation: str


def translated(words: Words, message: str | None) -> str:
    if not message or words.language == "en":
        return message or ""
    # A list is tried item by item first, or one wording's last field would swallow the rest.
    clauses = [_translation(words, clause) for clause in _BETWEEN_CLAUSES.split(message)]
    if all(clauses):
        return "; ".join(filter(None, clauses))
    return _translation(words, message) or words("page.untranslated", message=message)


def _translation(words: Words, message: str) -> str | None:
    if _SETTINGS.fullmatch(message):
        return message
    for wording in _wordings(words.language) if len(message) <= _LONGEST else ():
        if found := wording.english.fullmatch(message):
            fields = found.groupdict().items()
            return wording.translation.format(
                **{name: _field(words, wording.kinds[name], text) for name, text in fields}
            )
    return None


def _field(words: Words, kind: str, text: str) -> str:
    match kind:
        case "" | "word":
            return text
        case "number":
            return words.formats.marks(text)
        case "date":
            return words.formats.day(date.fromisoformat(text))
        case "message":
            return translated(words, text)
    return words.term(kind, text)


@cache
def _wordings(language: str) -> list[_Wording]:
    wordings = []
    for english, translation in catalogue(language, "messages").items():
        *parts, last = _FIELD.split(english)
        literals, names, kinds = parts[::3], parts[1::3], [kind or "" for kind in parts[2::3]]
        pattern = "".join(
            f"{re.escape(literal)}(?P<{name}>{_FIELD_PATTERNS.get(kind, '.+?')})"
            for literal, name, kind in zip(literals, names, kinds, strict=True)
        )
        compiled = re.compile(pattern + re.escape(last), re.DOTALL)
        wordings.append(_Wording(compiled, dict(zip(names, kinds, strict=True)), translation))
    return wordings
