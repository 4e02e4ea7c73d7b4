"""The expected view: capital over three years, expected credit loss, and the model's record."""

from collections.abc import Iterator
from datetime import date, timedelta

from ...warehouse.tables.expected import (
    CAPITAL_PATH,
    CAPITAL_PLAN,
    DEFAULT_BACKTEST,
    DEFAULT_BACKTEST_SUMMARY,
    DEFAULT_SENSITIVITY,
    ECL,
    ECL_SCENARIOS,
)
from ..language.formats import MISSING, MoneyScale
from ..report import Report
from ..stored_run import Row
from ..views import rate_shift_mark
from .axes import Axis, date_axis, percent_axis
from .blocks import Block, Notes, Section, Table, section
from .charts import LineChart, Series, Style
from .tables import stored_table, summed
from .views import marks_note, ratio_cell

_STYLES: tuple[Style, ...] = ("solid", "dashed", "dotted", "dash-dot")
_MONTHS_PER_TICK = 6
_TESTED_MONTHS, _TESTED_SPAN = 12, timedelta(days=365)
_ECL_AMOUNTS = "exposure ecl ecl_mismatch provision"


def build(report: Report) -> Section | None:
    parts = (_paths, _three_views, _assumed, _credit_loss, _problem_loans)
    title = report.say("expected.title")
    return section("expected", title, _lead(report), *(part(report) for part in parts))


def _best_first(report: Report) -> list[Row]:
    plans = (row for row in report.run.rows(CAPITAL_PLAN) if row["lowest_ratio"] is not None)
    return sorted(plans, key=lambda row: -row["lowest_ratio"])


def _lead(report: Report) -> Iterator[str]:
    if not (plans := _best_first(report)):
        return
    say, show, worst = report.say, report.show, plans[-1]
    if worst["lowest_month"]:
        yield say(
            "expected.lead",
            scenario=report.scenario_in_text(worst["scenario"]),
            ratio=show.percent(worst["lowest_ratio"]),
            month=worst["lowest_month"],
        )
    else:
        yield say("expected.never_falls", ratio=show.percent(worst["lowest_ratio"]))
    minimum = show.level(report.run.setting("bank", "minimum_ratio"))
    if shortfall := max(row["shortfall"] for row in plans):
        yield say("expected.short", amount=show.money(shortfall), minimum=minimum)
        if worst["lowest_tier1_ratio"] is not None or worst["lowest_cet1_ratio"] is not None:
            yield say("tiers.shortfall")
    else:
        yield say("expected.holds", minimum=minimum)


def _paths(report: Report) -> Iterator[Block]:
    run, say, show = report.run, report.say, report.show
    if not ((names := [row["scenario"] for row in _best_first(report)]) and run.rows(CAPITAL_PATH)):
        return
    # There are only so many dashes: they go to the best path, the worst, and some between.
    places = {round(at * (len(names) - 1) / (len(_STYLES) - 1)) for at in range(len(_STYLES))}
    series = []
    for at, style in zip(sorted(places), _STYLES, strict=False):
        rows = run.rows(CAPITAL_PATH, scenario=names[at])
        points = sorted((row["month"], row["ratio"]) for row in rows if row["ratio"] is not None)
        series.append(Series(report.scenario(names[at]), points, style))
    last = max(row["month"] for row in run.rows(CAPITAL_PATH))
    minimum = run.setting("bank", "minimum_ratio")
    floor = [(0, minimum), (last, minimum)]
    series.append(Series(say("capital.minimum", minimum=show.level(minimum)), floor, "limit"))
    ticks = [(float(month), str(month)) for month in range(0, last + 1, _MONTHS_PER_TICK)]
    ratios = [0, *(ratio for each in series for _, ratio in each.points)]
    is_partial = len(places) < len(names)
    yield LineChart(
        "capital-paths",
        say("expected.paths"),
        Axis(say("expected.months"), 0, last, ticks),
        percent_axis(say("capital.y_axis"), ratios, show),
        series,
        note=say("expected.some_paths", len(places), all=len(names)) if is_partial else "",
        is_wide=True,
    )


def _three_views(report: Report) -> Iterator[Block]:
    say, show = report.say, report.show
    if not (rows := report.run.rows(CAPITAL_PLAN)):
        return
    scale = MoneyScale.fitting(show, (row["shortfall"] for row in rows))
    names = "scenario lowest_ratio range lowest_month shortfall option_ratio supervisor_ratio"
    yield Table(
        say("expected.views"),
        [say.column(CAPITAL_PLAN.name, name) for name in names.split()],
        [
            [
                report.scenario(row["scenario"]),
                ratio_cell(report, row["lowest_ratio"]),
                _range(report, row),
                show.number(row["lowest_month"]),
                scale(row["shortfall"]),
                ratio_cell(
                    report, row["option_ratio"], rate_shift_mark(report.run, row["scenario"])
                ),
                ratio_cell(report, row["supervisor_ratio"]),
            ]
            for row in rows
        ],
        unit=scale.unit,
        note=f"{say('expected.views_note')} {marks_note(report, rows)}",
        is_wide=True,
        stacks=True,
    )


def _range(report: Report, plan: Row) -> str:
    ends = [plan["lowest_ratio_severe"], plan["lowest_ratio_mild"]]
    if None in ends:
        return MISSING
    low, high = map(report.show.percent, sorted(ends))
    return low if low == high else report.say("expected.range", low=low, high=high)


def _assumed(report: Report) -> Iterator[Block]:
    run, say, show = report.run, report.say, report.show
    if not (plans := run.rows(CAPITAL_PLAN)):
        return
    marked = dict.fromkeys(row["assumed"] for row in plans if row["assumed"])
    said = [say("expected.assumed", values=report.stored(text)) for text in marked]
    said += [
        say(
            f"expected.{row['term']}_sensitivity",
            source=say(f"expected.source_{row['source']}"),
            **{name: show.number(row[name], 2) for name in ("value", "low", "high")},
        )
        for row in run.rows(DEFAULT_SENSITIVITY)
    ]
    yield Notes(say("expected.rests_on"), [*said, say("expected.constant_book")])


def _credit_loss(report: Report) -> list[Table]:
    run, say = report.run, report.say
    if not (rows := sorted(run.rows(ECL), key=lambda row: row["stage"])):
        return []
    staged = [row | {"label": say(f"expected.stage_{row['stage']}")} for row in rows]
    whole = [row | {"label": say("expected.all_stages")} for row in rows]
    weights = run.rows(ECL_SCENARIOS)
    listed = [
        say(
            "expected.weight",
            weight=report.show.level(row["weight"]),
            scenario=report.scenario_in_text(row["scenario"]),
        )
        for row in weights
    ]
    origin = "assumed" if any(row["weight_assumed"] for row in weights) else "stated"
    return stored_table(
        report,
        say("expected.ecl"),
        ECL,
        summed(staged + whole, "label", _ECL_AMOUNTS),
        f"label {_ECL_AMOUNTS}",
        note=say(f"expected.weights_{origin}", weights=say.listed(listed)),
        is_wide=True,
    )


def _problem_loans(report: Report) -> Iterator[Block]:
    run, say, show = report.run, report.say, report.show
    summaries = run.rows(DEFAULT_BACKTEST_SUMMARY, months=_TESTED_MONTHS)
    for summary in summaries:
        currency, error = summary["currency"], summary["error_ratio"]
        rows = run.rows(DEFAULT_BACKTEST, currency=currency, months=_TESTED_MONTHS)
        by_end: dict[date, Row] = {row["start_date"] + _TESTED_SPAN: row for row in rows}
        if not by_end:
            continue
        series = [
            Series(
                say(f"expected.{name}"),
                sorted((day.toordinal(), row[name]) for day, row in by_end.items()),
                style,
            )
            for name, style in zip(("observed", "predicted"), _STYLES, strict=False)
        ]
        shares = [0, *(share for each in series for _, share in each.points)]
        said = [say("expected.no_forecast")]
        if error is not None:
            said.insert(0, say("expected.error", ratio=show.number(error, 2)))
        yield LineChart(
            f"problem-loans-{currency}",
            say("expected.problem_loans", currency=currency),
            date_axis(say("page.date"), by_end, show),
            percent_axis(say("expected.share_axis"), shares, show),
            series,
            note=" ".join(said),
            is_wide=len(summaries) == 1,
        )
