"""The first screen: a director's questions, each answered in a sentence or a few."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ..report import Report
from . import breach, cause, changes, data, limits, lowest, standing
from .reply import Tone

_ASKED = {
    "standing": standing.reply,
    "lowest": lowest.reply,
    "capital": breach.reply,
    "cause": cause.reply,
    "limits": limits.reply,
    "checks": data.reply,
    "changes": changes.reply,
}
ABOUT_TODAY = tuple(name for name in _ASKED if name != "changes")


@dataclass(frozen=True)
class Answer:
    name: str
    question: str
    tone: Tone
    verdict: str
    details: Sequence[str]


def answers(report: Report, names: Iterable[str] = tuple(_ASKED)) -> list[Answer]:
    """Return the answers that the run can give."""
    return [
        Answer(name, report.say(f"{name}.question"), tone, verdict, [*filter(None, details)])
        for name in names
        if (reply := _ASKED[name](report))
        for tone, verdict, details in [reply]
    ]
