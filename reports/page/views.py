"""The first screen's table: each scenario's capital ratio in the three views."""

from collections.abc import Iterable

from ...warehouse.tables.capital_stress import CAPITAL_STRESS
from ..report import Report
from ..stored_run import Row
from ..views import cells, rate_shift_mark, view_ratios, worst_scenarios
from .blocks import Flag, Table

_MOST_SCENARIOS = 9


def side_by_side(report: Report) -> Table | None:
    run, say = report.run, report.say
    if not (views := view_ratios(run)):
        return None
    shown, count = worst_scenarios(run, _MOST_SCENARIOS), len(next(iter(views.values())))
    title, headings, notes = "capital.scenarios", [say.column(CAPITAL_STRESS.name, "ratio")], []
    if len(views) > 1:
        title, headings = "views.title", [say(f"views.{view}") for view in views]
        notes = [*(say(f"views.{view}_note") for view in views), say("views.never_added")]
    if len(shown) < count:
        notes.append(say("views.worst_only", len(shown) - 1, all=count - 1))
    return Table(
        say(title),
        [say.column(CAPITAL_STRESS.name, "scenario"), *headings],
        [
            [report.scenario(name), *(ratio_cell(report, *cell) for cell in cells(run, name))]
            for name in shown
        ],
        note=" ".join([*notes, marks_note(report, ({"scenario": name} for name in shown))]),
    )


def ratio_cell(report: Report, ratio: float | None, mark: str = "") -> str | Flag:
    written = report.show.percent(ratio) + mark
    return Flag(written, "bad") if report.run.is_below_minimum({"ratio": ratio}) else written


def marks_note(report: Report, rows: Iterable[Row]) -> str:
    note = report.say("capital.scenarios_note")
    is_marked = any(rate_shift_mark(report.run, row["scenario"]) for row in rows)
    return f"{note} {report.say('views.rate_shift')}" if is_marked else note
