"""Headline figures over past runs."""

from collections.abc import Iterator, Sequence
from datetime import date

from ...warehouse.declarations import FRACTION, LOCAL_MONEY
from ..figures import figure_value, is_amount
from ..report import Report
from .axes import date_axis, money_axis, number_axis, percent_axis
from .blocks import Block, Notes, Section, section
from .charts import LineChart, Series

_CHARTS = {
    "capital": ("capital_ratio_reported", "capital_ratio_base"),
    "cushion": ("depreciation_to_minimum",),
    "mismatch": ("mismatch_value",),
    "var": ("fx_var", "fx_es"),
}


def build(report: Report) -> Section | None:
    say = report.say
    charts = [chart for name, figures in _CHARTS.items() for chart in _chart(report, name, figures)]
    if not charts:
        return section("trends", say("trends.title"), [], [Notes("", [say("trends.none")])])
    return section("trends", say("trends.title"), [say("trends.lead")], charts)


def _chart(report: Report, name: str, figures: Sequence[str]) -> Iterator[Block]:
    say, show = report.say, report.show
    series = []
    for figure, style in zip(figures, ("solid", "dashed"), strict=False):
        runs = [run for run in (*report.earlier, report.run) if report.measures_alike(run, figure)]
        values = ((run.manifest.as_of.toordinal(), figure_value(run, figure)) for run in runs)
        points = [(day, it) for day, it in values if it is not None and is_amount(figure, it)]
        if len(points) > 1 and report.headline(figure):
            series.append(Series(report.figure_name(figure), points, style))
    if not (series and (figure := report.headline(figures[0]))):
        return
    days, values = zip(*(point for each in series for point in each.points), strict=True)
    axis = {FRACTION: percent_axis, LOCAL_MONEY: money_axis}.get(figure["unit"], number_axis)
    yield LineChart(
        f"trend-{name}",
        say(f"trends.{name}"),
        date_axis(say("page.date"), (date.fromordinal(int(day)) for day in days), show),
        axis(say(f"trends.{name}_axis"), values, show),
        series,
    )
