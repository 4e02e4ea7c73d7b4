"""The codes of messages that release 1 stored as English text alone."""

import re
from functools import cache

from ...settings.messages import english_templates, pieces
from ...warehouse.manifests import CodedMessage

_NUMBER, _DATE = r"[-+]?\d[\d,.]*(?:e[-+]\d+)?%?", r"\d{4}-\d\d-\d\d"
_BETWEEN_CLAUSES = re.compile(r"; (?![^()]*\))")
"""A semicolon inside brackets belongs to the clause around them."""
_LONGEST = 1000
"""Longer text is a user's, and would only make the patterns backtrack."""


def recognised(text: str) -> CodedMessage | None:
    """Return the message of the English catalogue that text fits. Its numbers stay text."""
    # A list is tried item by item first, or one message's last field would swallow the rest.
    clauses = _BETWEEN_CLAUSES.split(text)
    joined = CodedMessage(code="joined", parameters={"parts": clauses}) if clauses[1:] else None
    if joined and all(map(_fitting, clauses)):
        return joined
    return _fitting(text) or joined


def _fitting(text: str) -> CodedMessage | None:
    for code, pattern in _patterns() if len(text) <= _LONGEST else ():
        if found := pattern.fullmatch(text):
            return CodedMessage(code=code, parameters=found.groupdict())
    return None


@cache
def _patterns() -> list[tuple[str, re.Pattern[str]]]:
    """Return a pattern for each code, those with the most literal text first."""
    templates = {code: pieces(text) for code, text in english_templates().items()}
    del templates["joined"]
    codes = sorted(templates, key=lambda code: -sum(len(piece[0]) for piece in templates[code]))
    return [(code, _pattern(templates[code])) for code in codes]


def _pattern(template: list[tuple[str, str, str]]) -> re.Pattern[str]:
    pattern = ""
    for literal, name, kind in template:
        pattern += re.escape(literal)
        if f"(?P<{name}>" in pattern:
            pattern += f"(?P={name})"
        elif name:
            # Only quoted text may hold ": ", which elsewhere starts a message inside this one.
            text = ".+?" if literal.endswith('"') else "(?:(?!: ).)+?"
            field = {"": text, "and": text, "message": ".+?", "date": _DATE}.get(kind, _NUMBER)
            pattern += f"(?P<{name}>{field})"
    return re.compile(pattern, re.DOTALL)
