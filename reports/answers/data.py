"""Can the data be trusted today?"""

from collections.abc import Iterator

from ...warehouse.datasets import DATASETS, FX
from ..report import Report, sentence
from .reply import Reply, for_a_director, paragraph

_SAID_ELSEWHERE = ("capital_stress", "economic_capital", "limits", "scenarios")
"""The checks whose warnings another answer, or a figure's name, already gives."""


def reply(report: Report) -> Reply:
    say, evidence = report.say, report.evidence
    facts = [*_ages(report)]
    if evidence.checks_off:
        facts.append(say("checks.some_off", len(evidence.checks_off)))
    if report.skipped:
        facts.append(say("checks.skipped", len(report.skipped)))
    # A terminal has just shown the warnings themselves.
    details = [_first_warning(report) if report.is_page else "", paragraph(facts)]
    if evidence.warnings:
        return Reply("caution", say("checks.warned", len(evidence.warnings)), details)
    if evidence.checks_off or not evidence.checks_passed:
        return Reply("caution", say("checks.incomplete"), details)
    return Reply("good", say("checks.passed", evidence.checks_passed), details)


def _first_warning(report: Report) -> str:
    for finding in report.evidence.warnings:
        said = for_a_director(report.found(finding))
        if said and finding.check.name not in _SAID_ELSEWHERE:
            return f"{finding.file}: {said}." if finding.file else sentence(said)
    return ""


def _ages(report: Report) -> Iterator[str]:
    """Give the oldest rate and the oldest book."""
    inputs = report.run.manifest.inputs
    rates = [each for each in inputs if each.dataset == FX.name]
    books = [each for each in inputs if DATASETS[each.dataset].is_snapshot]
    if rates and books and not any(each.age_days for each in rates + books):
        yield report.say("checks.all_fresh")
        return
    for key, used in (("rates", rates), ("books", books)):
        if oldest := max(used, key=lambda each: each.age_days, default=None):
            which = key if len({each.dated for each in used}) == 1 else f"oldest_{key}"
            age = report.say("checks.age" if oldest.age_days else "checks.fresh", oldest.age_days)
            yield report.say(f"checks.{which}", day=report.show.day(oldest.dated), age=age)
