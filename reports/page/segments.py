"""The book by segment: what it holds today, and what it loses in each scenario."""

from collections.abc import Iterator, Sequence

from ...settings.sections.stress import BASE_SCENARIO
from ...warehouse.tables.segments import SEGMENTS
from ..language.formats import MoneyScale
from ..loan_book import Part, defaults_sentence, mix_sentences, stressed_losses
from ..report import Report
from ..stored_run import Row
from .blocks import Block, Section, Table, section

_SEGMENTS, _SCENARIOS = 12, 8
_HEADINGS = "segment exposure is_foreign mismatched defaulted coverage secured pd lgd"


def build(report: Report) -> Section | None:
    lead = [*mix_sentences(report), defaults_sentence(report)]
    return section("segments", report.say("segments.title"), lead, _book(report), _losses(report))


def _book(report: Report) -> Iterator[Block]:
    say, rows = report.say, report.run.rows(SEGMENTS)
    if not rows:
        return
    by_segment: dict[str, list[Row]] = {}
    for row in rows:
        by_segment.setdefault(say.term("segment", row["segment"]), []).append(row)
    groups = sorted(by_segment.items(), key=lambda group: -_total(group[1], "exposure"))
    if len(groups) > _SEGMENTS + 1:
        rest = [row for _, group in groups[_SEGMENTS:] for row in group]
        groups[_SEGMENTS:] = [(say("segments.rest"), rest)]
    if len(groups) > 1:
        groups.append((say("page.total"), rows))
    scale = MoneyScale.fitting(report.show, [_total(rows, "exposure")])
    yield Table(
        say("segments.book"),
        [say.column(SEGMENTS.name, name) for name in _HEADINGS.split()],
        [
            [name, scale(_total(group, "exposure")), *_shares(report, group)]
            for name, group in groups
        ],
        unit=scale.unit,
        note=say("segments.book_note"),
        is_wide=True,
        stacks=True,
    )


def _total(rows: Sequence[Row], name: str) -> float:
    return sum(row[name] for row in rows)


def _shares(report: Report, rows: Sequence[Row]) -> list[str]:
    def share(part: float | None, whole: float, decimals: int = 1) -> str:
        return report.show.percent(part / whole if whole and part is not None else None, decimals)

    exposure, defaulted = _total(rows, "exposure"), _total(rows, "defaulted")
    pds = [(row["pd"], left) for row in rows if (left := row["exposure"] - row["defaulted"])]
    is_known = all(pd is not None for pd, _ in pds)
    return [
        *(
            share(sum(row["exposure"] for row in rows if row[name]), exposure)
            for name in ("is_foreign", "mismatched")
        ),
        share(defaulted, exposure),
        share(_total(rows, "provision"), defaulted, 0),
        share(_total(rows, "secured"), exposure),
        share(sum(pd * left for pd, left in pds) if is_known else None, exposure - defaulted, 2),
        share(sum((row["lgd"] or 0) * row["exposure"] for row in rows), exposure),
    ]


def _losses(report: Report) -> Iterator[Block]:
    say, losses = report.say, stressed_losses(report.run)
    if not losses:
        return
    totals = {scenario: sum(parts.values()) for scenario, parts in losses.items()}
    mildest_first = sorted(totals.keys() - {BASE_SCENARIO}, key=lambda it: (totals[it], it))
    scenarios = [BASE_SCENARIO, *mildest_first[1 - _SCENARIOS :]]
    parts = list(losses[scenarios[-1]])
    groups = [(_name(report, part), [part]) for part in parts]
    if len(groups) > _SEGMENTS + 1:
        groups[_SEGMENTS:] = [(say("segments.rest"), parts[_SEGMENTS:])]
    if len(groups) > 1:
        groups.append((say("page.total"), parts))
    scale = MoneyScale.fitting(report.show, totals.values())
    notes = [say("segments.losses_note")]
    if len(scenarios) < len(losses):
        notes.append(say("segments.worst_only", len(scenarios) - 1))
    yield Table(
        say("segments.losses"),
        [say.column(SEGMENTS.name, "segment"), *map(report.scenario, scenarios)],
        [
            [name, *(scale(sum(losses[it][part] for part in group)) for it in scenarios)]
            for name, group in groups
        ],
        unit=scale.unit,
        note=" ".join(notes),
        is_wide=True,
        stacks=True,
    )


def _name(report: Report, part: Part) -> str:
    segment, mismatched = part
    key = "segments.mismatched" if mismatched else "segments.matched"
    return report.say(key, segment=report.say.term("segment", segment))
