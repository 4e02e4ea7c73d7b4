"""What every answer is made of."""

import re
from collections.abc import Iterable, Sequence
from itertools import takewhile
from typing import Literal, NamedTuple

from ..report import Report

Tone = Literal["good", "caution", "bad", "neutral"]

NAMED = 3
"""The most things that an answer lists."""

_BETWEEN_CLAUSES = re.compile(r"(?<=[.;:]) (?![^()]*\))")
_FOR_AN_OPERATOR = re.compile(r"--\w|[`\[]|[a-z]_[a-z\d]|[a-z]{2}\.[a-z]{2}")
"""A flag, a command, or the name of a setting, a column or a file."""


class Reply(NamedTuple):
    tone: Tone
    verdict: str
    details: Sequence[str] = ()
    """Paragraphs, the most telling first. An empty one is left out."""


def paragraph(sentences: Iterable[str]) -> str:
    return " ".join(filter(None, sentences))


def some(report: Report, names: Sequence[str]) -> str:
    rest = [report.say("page.others", len(names) - NAMED)] if len(names) > NAMED else []
    return report.say.listed([*names[:NAMED], *rest])


def for_a_director(message: str) -> str:
    """Cut a message where it turns to the operator. The end of the report has it whole."""
    clauses = _BETWEEN_CLAUSES.split(message)
    return " ".join(takewhile(lambda it: not _FOR_AN_OPERATOR.search(it), clauses)).rstrip(".;:")
