"""Where ordinary exchange-rate moves may take the capital ratio, with and without the position."""

from collections.abc import Iterator

from ...warehouse.tables.capital import RATIO_DISTRIBUTION, RATIO_VOLATILITY
from ..report import Report
from ..stored_run import Row
from .axes import percent_axis
from .blocks import Block
from .charts import LineChart, Point, Series


def ratio_distribution(report: Report) -> Iterator[Block]:
    run, say, show = report.run, report.say, report.show
    bins = sorted(run.rows(RATIO_DISTRIBUTION, target="adequacy"), key=lambda row: row["bin"])
    if len(bins) < 2 or not (spread := run.row(RATIO_VOLATILITY, target="adequacy")):
        return
    actual = say("ratio_distribution.actual", sd=show.percent(spread["sd"]))
    closed = say("ratio_distribution.closed", sd=show.percent(spread["sd_if_closed"]))
    series = [
        Series(actual, _outline(bins, "probability")),
        Series(closed, _outline(bins, "probability_if_closed"), "dashed"),
    ]
    ratios, chances = zip(*(point for each in series for point in each.points), strict=True)
    if min(ratios) <= (minimum := run.setting("bank", "minimum_ratio")) <= max(ratios):
        label = say("capital.minimum", minimum=show.level(minimum))
        series.append(Series(label, [(minimum, 0), (minimum, max(chances))], "limit"))
    yield LineChart(
        "ratio-distribution",
        say("ratio_distribution.title", spread["horizon_days"]),
        percent_axis(say("capital.y_axis"), ratios, show),
        percent_axis(say("ratio_distribution.y_axis"), chances, show),
        series,
        note=say("ratio_distribution.note"),
    )


def _outline(bins: list[Row], chance: str) -> list[Point]:
    steps = [(row[edge], row[chance]) for row in bins for edge in ("ratio_from", "ratio_to")]
    return [(steps[0][0], 0), *steps, (steps[-1][0], 0)]
