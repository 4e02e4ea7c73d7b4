"""The limits, and how each headline figure has moved."""

from collections.abc import Iterator

from ...warehouse.tables.capital import FIGURES, LIMITS
from ..answers.limits import LIMIT_TONES
from ..report import Report
from ..stored_run import Row
from .blocks import Block, Flag, Section, Table, section


def build(report: Report) -> Section | None:
    return section("limits", report.say("limits.title"), [], _limits(report))


def changes(report: Report) -> Section | None:
    return section("changes", report.say("changes.title"), [], _split(report), _figures(report))


def _limits(report: Report) -> Iterator[Block]:
    say = report.say
    if rows := [row for status in LIMIT_TONES for row in report.limits(status)]:
        columns = ("name", "status", "value", "threshold", "use", "standing")
        unmeasured = [
            f"{report.figure_name(row['name'])}: {report.stored(row['reason'])}."
            for row in rows
            if row["status"] == "not_measured"
        ]
        yield Table(
            "",
            [say.column(LIMITS.name, column) for column in columns],
            [_limit(report, row) for row in rows],
            note=" ".join(unmeasured),
            words=(0, 1, 5),
            stacks=True,
            is_wide=True,
        )


def _limit(report: Report, row: Row) -> list[str | Flag]:
    say, bound = report.say, "limits.floor" if row["higher_is_safer"] else "limits.ceiling"
    return [
        report.figure_name(row["name"]),
        Flag(say.term("limits_status", row["status"]), LIMIT_TONES[row["status"]]),
        report.figure_amount(row, row["value"]),
        say(bound, amount=report.amount(row["threshold"], row["unit"])),
        report.show.percent(row["use"], 0),
        say.term("standing", row["standing"]),
    ]


def _split(report: Report) -> Iterator[Block]:
    say, changes = report.say, report.changes
    figures = [f for f in report.figures if f["name"] in changes and report.change(f) is not None]
    shown = (changes[figure["name"]] for figure in figures)
    causes = [*dict.fromkeys(cause for parts in shown for cause in parts if parts[cause])]
    if figures and causes:
        yield Table(
            say("changes.split"),
            [
                say.column(FIGURES.name, "name"),
                say("changes.change"),
                *(say("changes.due_to", cause=say.term("cause", cause)) for cause in causes),
            ],
            [
                [
                    report.figure_name(figure["name"]),
                    *(
                        report.difference(part, figure["unit"])
                        for part in (
                            report.change(figure),
                            *map(changes[figure["name"]].get, causes),
                        )
                    ),
                ]
                for figure in figures
            ],
            note=say("changes.split_note"),
            stacks=True,
            is_wide=True,
        )


def _figures(report: Report) -> Iterator[Block]:
    say = report.say
    rows = [
        [
            report.figure_name(figure["name"]),
            report.figure_amount(figure, report.value_before(figure)),
            report.figure_amount(figure, figure["value"]),
            report.difference(report.change(figure), figure["unit"]),
        ]
        for figure in report.figures
        if (figure["value"], report.value_before(figure)) != (None, None)
    ]
    redefined = [f["name"] for f in report.figures if report.is_redefined(f["name"])]
    names = "; ".join(map(report.figure_name, redefined))
    if rows and report.previous:
        days = (report.show.day(run.manifest.as_of) for run in (report.previous, report.run))
        header = [say.column(FIGURES.name, "name"), *days, say("changes.change")]
        note = say("changes.redefined", names=names) if names else ""
        yield Table(say("changes.all"), header, rows, note=note, is_wide=True, stacks=True)
