"""The four questions of the first screen, each answered in a sentence or a few."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from ..warehouse.datasets import DATASETS, FX
from ..warehouse.tables.capital import LIMITS
from ..warehouse.tables.capital_stress import CAPITAL_DOWNGRADE, CAPITAL_STRESS
from ..warehouse.tables.crisis import RATIO_CURVE, REVERSE_STRESS
from ..warehouse.tables.mismatch import MISMATCH_TOLERANCES
from .differences import differences
from .figures import END_OF_SEARCH, left_out
from .report import Report
from .stored_run import Row

Tone = Literal["good", "caution", "bad", "neutral"]

LIMIT_TONES: dict[str, Tone] = {
    "breach": "bad",
    "warning": "caution",
    "not_measured": "caution",
    "ok": "good",
}
"""Worst first."""
EXPLAINED = ("capital_ratio_base", "capital_ratio_reported", "mismatch_value", "fx_var")
"""The first of these that two runs share answers what has changed."""
_NAMED = 3


@dataclass(frozen=True)
class Answer:
    name: str
    question: str
    tone: Tone
    verdict: str
    details: Sequence[str]


def answers(report: Report) -> list[Answer]:
    askers = {"limits": _limits, "changes": _changes, "capital": _breaking_point, "checks": _data}
    answered = ((name, *answer(report)) for name, answer in askers.items())
    return [
        Answer(name, report.say(f"{name}.question"), tone, verdict, [*filter(None, details)])
        for name, tone, verdict, details in answered
    ]


_Reply = tuple[Tone, str, list[str]]


def _limits(report: Report) -> _Reply:
    say, limits = report.say, report.run.rows(LIMITS)
    breached, close, unmeasured, met = map(report.limits, LIMIT_TONES)
    met.sort(key=lambda row: (not left_out(report.run, row["name"]), -(row["use"] or 0)))
    measured = breached + close + met
    details = [_standing(report, row) for row in measured[:_NAMED]]
    if (more := len(breached) - _NAMED) > 0:
        details.append(say("limits.more_breached", more))
    if unmeasured:
        names = [report.figure_name(row["name"]) for row in unmeasured]
        details.append(say("limits.unmeasured", names="; ".join(names)))
    if unverified := sum(row["standing"] == "unverified" for row in measured):
        details.append(say("limits.unverified", unverified))

    if breached:
        return "bad", say("limits.breached", len(breached), all=len(limits)), details
    if not measured:
        return "caution", say("limits.none"), details
    if unmeasured:
        return "caution", say("limits.partly", len(unmeasured), all=len(limits)), details
    if partial := sum(bool(left_out(report.run, row["name"])) for row in measured):
        return "caution", say("limits.incomplete", partial, all=len(limits)), details
    if close:
        return "caution", say("limits.close", len(close), all=len(limits)), details
    return "good", say("limits.met", len(limits)), details


def _standing(report: Report, limit: Row) -> str:
    said = report.say(
        "limits.above_floor" if limit["higher_is_safer"] else "limits.under_ceiling",
        name=report.figure_name(limit["name"]),
        value=report.figure_amount(limit, limit["value"]),
        threshold=report.amount(limit["threshold"], limit["unit"]),
    )
    status = report.say.term("limits_status", limit["status"])
    return said if limit["status"] == "ok" else f"{status}. {said}"


def _changes(report: Report) -> _Reply:
    say, previous = report.say, report.previous
    if previous is None:
        return "neutral", say("changes.first"), []
    since = report.show.day(previous.manifest.as_of)
    why = [" ".join(differences(report, previous)), *_limit_changes(report)]
    for name in EXPLAINED:
        figure = report.headline(name)
        if figure and (change := report.change(figure)) is not None:
            before = report.figure_amount(figure, report.value_before(figure))
            now = report.figure_amount(figure, figure["value"])
            moved = "same" if now == before else "rose" if change > 0 else "fell"
            subject = say.term("subject", name)
            verdict = say(f"changes.{moved}", subject=subject, since=since, before=before, now=now)
            return "neutral", verdict, [_causes(report, figure), *why]
    return "neutral", say("changes.nothing_shared", since=since), why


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


def _breaking_point(report: Report) -> _Reply:
    run, say, show = report.run, report.say, report.show
    level = show.level(run.setting("bank", "minimum_ratio"))
    if (row := run.row(REVERSE_STRESS, target="minimum_ratio")) is None:
        reasons = [step.reason for step in report.skipped if step.step == "reverse_stress"]
        why = [say("capital.why", reason=report.stored(reason)) for reason in reasons]
        return "caution", say("capital.unknown"), [*why, *_failed_scenarios(report)]
    if run.row(CAPITAL_STRESS, scenario="base", ratio=None):
        return "caution", say("capital.no_ratio"), [_insolvency(report)]

    worries = [*_failed_scenarios(report), *_appreciation(report), *_missing_scenarios(report)]
    outcomes = [_insolvency(report), *(worries or _passed_scenarios(report))]
    details = [" ".join(filter(None, outcomes)), " ".join(_scope(report))]
    tone = "caution" if worries or not report.has_loans else "good"
    if row["depreciation"] is None:
        return tone, say("capital.never", minimum=level, end=show.level(END_OF_SEARCH)), details
    if row["depreciation"] == 0:
        key = "capital.already_mismatched" if row["mismatch_loss"] else "capital.already"
        return "bad", say(key, ratio=show.percent(row["ratio"]), minimum=level), details
    return tone, say("capital.at", minimum=level, **_place(report, row)), details


def _shocks(report: Report) -> list[Row]:
    rows = report.run.rows(CAPITAL_STRESS)
    return [row for row in rows if row["scenario"] not in ("reported", "base")]


def _passed_scenarios(report: Report) -> Iterator[str]:
    if shocks := _shocks(report):
        yield report.say("capital.passed", len(shocks))


def _failed_scenarios(report: Report) -> Iterator[str]:
    run, say, shocks = report.run, report.say, _shocks(report)
    failed = [row["scenario"] for row in shocks if run.is_below_minimum(row)]
    if failed:
        yield say("capital.failed", len(failed), all=len(shocks), names=_some(report, failed))
    downgraded = [r["scenario"] for r in run.rows(CAPITAL_DOWNGRADE) if run.is_below_minimum(r)]
    if others := [name for name in downgraded if name not in failed]:
        yield say("capital.failed_downgraded", names=_some(report, others))


def _missing_scenarios(report: Report) -> Iterator[str]:
    computed = {row["scenario"] for row in _shocks(report)}
    wanted = (scenario["name"] for scenario in report.run.manifest.settings["stress"])
    if missing := [name for name in wanted if name not in computed]:
        yield report.say("capital.missing", names=_some(report, missing))


def _appreciation(report: Report) -> Iterator[str]:
    """The reverse stress looks only at rises, and a bank that is long breaks on the way down."""
    run = report.run
    short = {row["depreciation"]: row for row in run.rows(RATIO_CURVE) if run.is_below_minimum(row)}
    falls = [move for move in short if move < 0]
    if falls and 0 not in short:
        row, show = short[max(falls)], report.show
        yield report.say(
            "capital.appreciation",
            pair=f"{row['currency']}/{show.currency}",
            rate=show.rate(row["rate"]),
            move=show.level(row["depreciation"]),
            ratio=show.percent(row["ratio"]),
        )


def _scope(report: Report) -> Iterator[str]:
    yield report.say("capital.with_borrowers" if report.has_loans else "capital.without_borrowers")
    if row := report.run.row(MISMATCH_TOLERANCES, tolerance_source="assumed"):
        yield report.say("capital.assumed", share=report.show.percent(row["share"], 1))


def _some(report: Report, names: list[str]) -> str:
    rest = [report.say("page.others", len(names) - _NAMED)] if len(names) > _NAMED else []
    return report.say.listed(names[:_NAMED] + rest)


def _insolvency(report: Report) -> str:
    row = report.run.row(REVERSE_STRESS, target="zero_capital")
    if row is None or row["depreciation"] is None:
        return ""
    if row["depreciation"] == 0:
        return report.say("capital.no_capital")
    return report.say("capital.insolvent", **_place(report, row))


def _place(report: Report, row: Row) -> dict[str, str]:
    show = report.show
    return {
        "pair": f"{row['currency']}/{show.currency}",
        "rate": show.rate(row["rate"]),
        "spot": show.rate(row["spot"]),
        "move": show.percent(row["depreciation"], 1),
    }


def _data(report: Report) -> _Reply:
    say, evidence = report.say, report.evidence
    warnings, facts = evidence.warnings, [*_ages(report)]
    if evidence.checks_off:
        facts.append(say("checks.some_off", len(evidence.checks_off)))
    if report.skipped:
        facts.append(say("checks.skipped", len(report.skipped)))
    details = [" ".join(facts)]
    if warnings:
        details.append(say("checks.first", len(warnings), warning=report.finding(warnings[0])))
        return "caution", say("checks.warned", len(warnings)), details
    if evidence.checks_off or not evidence.checks_passed:
        return "caution", say("checks.incomplete"), details
    return "good", say("checks.passed", evidence.checks_passed), details


def _ages(report: Report) -> Iterator[str]:
    """Give the oldest rate and the oldest book."""
    inputs = report.run.manifest.inputs
    for key, used in (
        ("rates", [each for each in inputs if each.dataset == FX.name]),
        ("books", [each for each in inputs if DATASETS[each.dataset].is_snapshot]),
    ):
        if oldest := max(used, key=lambda each: each.age_days, default=None):
            which = key if len({each.dated for each in used}) == 1 else f"oldest_{key}"
            age = report.say("checks.age" if oldest.age_days else "checks.fresh", oldest.age_days)
            yield report.say(f"checks.{which}", day=report.show.day(oldest.dated), age=age)
