"""The first screen for a terminal: the report's answers, and each scenario in three views."""

import re
import sys
import textwrap
from collections.abc import Iterator

from ..answers import ABOUT_TODAY, Answer, answers
from ..answers.limits import lacking_capital
from ..report import Report
from ..text_table import aligned, percent, printable
from ..views import RATE_SHIFT_MARK, cells, rate_shift_mark, view_ratios, worst_scenarios

COLUMNS = 100
_LABELS = {
    "standing": "Capital",
    "lowest": "Lowest",
    "capital": "Breach",
    "cause": "Cause",
    "limits": "Limits",
    "checks": "Data",
}
_MARKS = {"bad": "x", "caution": "!"}
_INDENT, _LINES_EACH, _NAME_COLUMNS = 11, 2, 48
_RATE_SHIFT = "Higher dollar rates lower the option's value, though borrowers are no safer."
_FIGURES = ("mismatch_value", "fx_var")
_AS_TYPED = str.maketrans("\u2212“”", '-""')
_SENTENCE_ENDS = re.compile(r"(?<=\.) (?=[A-Z\d])")
_NO_BREAK = "\u00a0"


def lines(report: Report, most: int) -> list[str]:
    """Return at most so many lines. Scenarios that do not fit are left out, the mildest first."""
    said = [line for answer in answers(report, ABOUT_TODAY) for line in _answer(answer)]
    # Breached limits come first in their answer, and may have left no room for this.
    if (lacking := lacking_capital(report)) and _as_typed(lacking) not in " ".join(
        map(str.strip, said)
    ):
        said += _labelled("! Crisis", lacking)
    said += _labelled("  Risk", "; ".join(_figures(report)))
    return said + _three_views(report, most - len(said))


def _three_views(report: Report, most: int) -> list[str]:
    run, say = report.run, report.say
    if not (views := view_ratios(run)):
        return []
    everything, notes = worst_scenarios(run, sys.maxsize), []
    if any(rate_shift_mark(run, name) for name in everything):
        notes.append(f"  {RATE_SHIFT_MARK} {_RATE_SHIFT}")
    shown = worst_scenarios(run, most - len(notes) - 1)
    title = "Capital ratio (x: below the minimum)"
    if len(shown) < len(everything):
        title = f"Capital ratio, worst {len(shown) - 1} of {len(everything) - 1} (x: below)"
    headings = [f"{say(f'views.{view}')} view" if report.has_loans else "" for view in views]
    rows = [
        (
            _as_typed(report.scenario(name))[:_NAME_COLUMNS],
            *(_cell(report, *cell) for cell in cells(run, name)),
        )
        for name in shown
    ]
    return [*(f"  {line}" for line in aligned([(title, *headings), *rows])), *notes]


def _cell(report: Report, ratio: float | None, mark: str) -> str:
    if ratio is None:
        return "-"
    return f"{'x ' if report.run.is_below_minimum({'ratio': ratio}) else ''}{mark}{percent(ratio)}"


def _as_typed(text: str, keep: str = " ") -> str:
    """Replace the page's typography with what a terminal's user can search for."""
    return keep.join(map(printable, text.translate(_AS_TYPED).split(_NO_BREAK)))


def _answer(answer: Answer) -> list[str]:
    label, text = f"{_MARKS.get(answer.tone, ' ')} {_LABELS[answer.name]}", answer.verdict
    for detail in _SENTENCE_ENDS.split(" ".join(answer.details)):
        if len(_labelled(label, f"{text} {detail}")) > _LINES_EACH:
            break
        text += f" {detail}"
    return _labelled(label, text, _LINES_EACH)


def _labelled(label: str, text: str, most: int | None = None) -> list[str]:
    wrapped = textwrap.wrap(
        _as_typed(text, keep=_NO_BREAK),
        COLUMNS,
        initial_indent=label.ljust(_INDENT),
        subsequent_indent=" " * _INDENT,
        max_lines=most,
    )
    return [line.replace(_NO_BREAK, " ") for line in wrapped]


def _figures(report: Report) -> Iterator[str]:
    for name in _FIGURES:
        if figure := report.headline(name):
            yield f"{report.figure_name(name)}: {report.figure_amount(figure, figure['value'])}"
