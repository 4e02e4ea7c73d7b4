"""Are we within limits? Economic capital above the capital held counts, though it is no limit."""

from ...settings.sections.stress import REPORTED_SCENARIO
from ...warehouse.tables.capital import LIMITS
from ...warehouse.tables.capital_stress import CAPITAL_STRESS
from ..crisis_years import rise_in_the_tail
from ..figures import left_out
from ..loan_book import has_grave_defaults
from ..report import Report
from ..stored_run import Row
from .reply import NAMED, Reply, Tone, paragraph

LIMIT_TONES: dict[str, Tone] = {
    "breach": "bad",
    "warning": "caution",
    "not_measured": "caution",
    "ok": "good",
}
"""Worst first."""


def reply(report: Report) -> Reply:
    say, count = report.say, len(report.run.rows(LIMITS))
    breached, close, unmeasured, met = map(report.limits, LIMIT_TONES)
    met.sort(key=lambda row: (not left_out(report.run, row["name"]), -(row["use"] or 0)))
    measured, lacking = breached + close + met, lacking_capital(report)
    nearest = [_standing(report, row) for row in (breached + close)[:NAMED] or met[:1]]
    if (more := len(breached) - NAMED) > 0:
        nearest.append(say("limits.more_breached", more))
    notes = []
    if unmeasured:
        names = [report.figure_name(row["name"]) for row in unmeasured]
        notes.append(say("limits.unmeasured", names="; ".join(names)))
    if unverified := sum(row["standing"] == "unverified" for row in measured):
        notes.append(say("limits.unverified", unverified))
    crisis = paragraph([lacking, rise_in_the_tail(report)]) if lacking else ""
    details = [*nearest, crisis] if breached else [crisis, *nearest]
    details.append(paragraph(notes))

    if breached:
        return Reply("bad", say("limits.breached", len(breached), all=count), details)
    if not measured:
        verdict = say("limits.none")
    elif unmeasured:
        verdict = say("limits.partly", len(unmeasured), all=count)
    elif partial := sum(bool(left_out(report.run, row["name"])) for row in measured):
        verdict = say("limits.incomplete", partial, all=count)
    elif lacking:
        verdict = say("limits.met_but_short")
    elif has_grave_defaults(report.run):
        verdict = say("limits.met_before_defaults")
    elif close:
        verdict = say("limits.close", len(close), all=count)
    else:
        return Reply("good", say("limits.met", count), details)
    return Reply("caution", verdict, details)


def _standing(report: Report, limit: Row) -> str:
    said = report.say(
        "limits.above_floor" if limit["higher_is_safer"] else "limits.under_ceiling",
        name=report.figure_name(limit["name"]),
        value=report.figure_amount(limit, limit["value"]),
        threshold=report.amount(limit["threshold"], limit["unit"]),
    )
    return report.say("limits.is_close", standing=said) if limit["status"] == "warning" else said


def lacking_capital(report: Report) -> str:
    needed = report.headline("economic_capital")
    held = report.run.row(CAPITAL_STRESS, scenario=REPORTED_SCENARIO)
    if not (needed and held and needed["value"] > held["capital"]):
        return ""
    return report.say(
        "limits.lacking",
        name=report.figure_name("economic_capital"),
        needed=report.show.money(needed["value"]),
        held=report.show.money(held["capital"]),
    )
