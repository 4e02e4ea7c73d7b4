"""How far to trust the run: its assumptions, rules, gaps and checks, and its identity."""

from collections import defaultdict
from collections.abc import Iterator

from ...warehouse.tables.capital import RULES
from ..assumptions import assumptions
from ..evidence import rows_set_aside
from ..identity import identity, rule_value
from ..report import Report
from .blocks import Block, Notes, Section, Table, section

_WARNINGS, _FILES = 100, 30


def assumed(report: Report) -> Section | None:
    say = report.say
    said = Notes("", list(assumptions(report)))
    return section("assumptions", say("assumptions.title"), [], [said], _rules(report))


def _rules(report: Report) -> Iterator[Block]:
    say, rules = report.say, report.run.rows(RULES)
    unverified = [row for row in rules if row["standing"] == "unverified" and not row["overridden"]]
    if unverified:
        yield Table(
            say("rules.title"),
            [say.column(RULES.name, name) for name in ("name", "value", "source")],
            [
                [
                    say.term("rules_name", row["name"]),
                    rule_value(report, row["name"], row["value"]),
                    report.stored(row["source"]),
                ]
                for row in unverified
            ],
            note=say("rules.note", len(unverified), all=len(rules), packs=_packs(report)),
            words=(0, 1, 2),
            is_wide=True,
        )


def _packs(report: Report) -> str:
    return report.say.listed(sorted({row["pack"] for row in report.run.rows(RULES)}))


def skipped(report: Report) -> Section | None:
    say, by_reason = report.say, defaultdict(list)
    for step in report.skipped:
        by_reason[step.reason].append(say.term("analysis", step.step))
    rows = [[", ".join(steps), report.stored(reason)] for reason, steps in by_reason.items()]
    header = [say("skipped.analysis"), say("skipped.reason")]
    block = Table("", header, rows, words=(0, 1), is_wide=True)
    return section(
        "skipped", say("skipped.title"), [], [block if rows else Notes("", [say("skipped.none")])]
    )


def checks(report: Report) -> Section | None:
    say, evidence = report.say, report.evidence
    lead = [say("checks.lead", evidence.checks_passed, warnings=len(evidence.warnings))]
    if evidence.checks_off:
        lead.append(
            say(
                "checks.off",
                names="; ".join(say.term("checks_name", name) for name in evidence.checks_off),
            )
        )
    return section("checks", say("checks.title"), lead, _warnings(report), _inputs(report))


def _warnings(report: Report) -> Iterator[Block]:
    say, warnings = report.say, report.evidence.warnings
    if warnings:
        more = len(warnings) - _WARNINGS
        yield Table(
            say("checks.warnings"),
            [],
            [[report.finding(each)] for each in warnings[:_WARNINGS]],
            note=say("checks.more", more) if more > 0 else "",
            is_wide=True,
        )


def _inputs(report: Report) -> Iterator[Block]:
    say, show, loads = report.say, report.show, report.evidence.loads
    yield Table(
        say("checks.inputs"),
        [say.column("inputs", name) for name in ("dataset", "dated", "age_days")],
        [
            [
                " ".join(filter(None, [say.term("dataset", used.dataset), used.currency])),
                show.day(used.dated),
                show.number(used.age_days),
            ]
            for used in report.run.manifest.inputs
        ],
    )
    more = [say("checks.more", len(loads) - _FILES)] if len(loads) > _FILES else []
    yield Table(
        say("checks.files"),
        [say.column("loads", name) for name in ("dataset", "file", "rows_rejected")],
        [
            [say.term("dataset", load.dataset), load.file or "", show.number(rows_set_aside(load))]
            for load in loads[:_FILES]
        ],
        note=" ".join([say("checks.files_note"), *more]),
        words=(0, 1),
    )


def run_identity(report: Report) -> Section | None:
    table = Table("", [], identity(report), words=(0, 1), is_wide=True)
    lead = [report.say("identity.lead", run_id=report.run.manifest.run_id)]
    return section("identity", report.say("identity.title"), lead, [table])
