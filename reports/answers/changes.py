"""What changed since the last run, and why?"""

from collections.abc import Iterator

from ...warehouse.tables.capital import LIMITS
from ..differences import differences
from ..report import Report
from ..stored_run import Row
from .reply import Reply, paragraph

EXPLAINED = ("capital_ratio_reported", "capital_ratio_base", "mismatch_value", "fx_var")
"""The first of these that two runs share answers what has changed."""


def reply(report: Report) -> Reply:
    say, previous = report.say, report.previous
    if previous is None:
        return Reply("neutral", say("changes.first"))
    since = report.show.day(previous.manifest.as_of)
    why = [paragraph(differences(report, previous)), *_limit_changes(report)]
    for name in EXPLAINED:
        figure = report.headline(name)
        if figure and (change := report.change(figure)) is not None:
            before = report.figure_amount(figure, report.value_before(figure))
            now = report.figure_amount(figure, figure["value"])
            moved = "same" if now == before else "rose" if change > 0 else "fell"
            subject = say.term("subject", name)
            verdict = say(f"changes.{moved}", subject=subject, since=since, before=before, now=now)
            return Reply("neutral", verdict, [_causes(report, figure), *why])
    return Reply("neutral", say("changes.nothing_shared", since=since), why)


def _causes(report: Report, figure: Row) -> str:
    parts, unit = report.changes.get(figure["name"], {}), figure["unit"]
    largest_first = sorted(parts.items(), key=lambda part: -abs(part[1]))
    written = [(cause, report.difference(part, unit)) for cause, part in largest_first]
    causes = [
        report.say("changes.cause", cause=report.say.term("cause", cause), amount=amount)
        for cause, amount in written
        if amount != report.difference(0, unit)
    ]
    return report.say("changes.causes", causes="; ".join(causes)) if causes else ""


def _limit_changes(report: Report) -> Iterator[str]:
    say = report.say
    for limit in report.run.rows(LIMITS):
        was = report.previous and report.previous.row(LIMITS, name=limit["name"])
        if was and was["status"] != limit["status"]:
            before, now = (say.term("limits_status", it["status"]).lower() for it in (was, limit))
            name = report.figure_name(limit["name"])
            yield say("changes.limit", name=name, before=before, now=now)
