"""A year of currency crises: the losses, apart and together."""

import math
from collections.abc import Iterator

from ...warehouse.tables.capital_stress import CAPITAL_STRESS
from ...warehouse.tables.crisis import (
    ECONOMIC_CAPITAL,
    ECONOMIC_CAPITAL_UNBOOKED,
    LOSS_DISTRIBUTION,
)
from ..crisis_years import rise_in_the_tail
from ..figures import left_out
from ..report import Report
from ..stored_run import Row
from .axes import money_axis, rarity_axis, trimmed
from .blocks import Block, Section, section
from .charts import Callout, LineChart, Point, Series, Style
from .tables import stored_table

_STYLES: dict[str, Style] = {
    "joint": "solid",
    "mismatch": "dashed",
    "credit": "dash-dot",
    "fx": "dotted",
}
_RAREST = 1e-4
"""The stored distributions end here."""


def build(report: Report) -> Section | None:
    title = report.say("crisis.title")
    return section("crisis", title, _lead(report), _distributions(report), _capital(report))


def _highest(rows: list[Row]) -> dict[str, Row]:
    """Return each risk's row at the highest confidence."""
    confidence = max((row["confidence"] for row in rows), default=None)
    return {row["risk"]: row for row in rows if row["confidence"] == confidence}


def _lead(report: Report) -> Iterator[str]:
    say, show = report.say, report.show
    booked = _highest(report.run.rows(ECONOMIC_CAPITAL))
    if (joint := booked.get("joint")) and (added := booked.get("sum")):
        yield say(
            "crisis.lead",
            confidence=show.level(joint["confidence"]),
            joint=show.money(joint["capital"]),
            added=show.money(added["capital"]),
        )
        if rise := rise_in_the_tail(report):
            yield rise
        if absent := left_out(report.run, "economic_capital"):
            yield say(f"crisis.without_{absent}")
        economic = _highest(report.run.rows(ECONOMIC_CAPITAL_UNBOOKED)).get("joint", joint)
        if show.money(economic["capital"]) != show.money(joint["capital"]):
            yield say("crisis.unbooked", capital=show.money(economic["capital"]))
        if held := report.run.row(CAPITAL_STRESS, scenario="reported"):
            lacking = economic["capital"] - held["capital"]
            key = "crisis.short" if lacking > 0 else "crisis.held"
            yield say(key, capital=show.money(held["capital"]), lacking=show.money(lacking))
    yield say("crisis.drift_calm" if report.run.has_calm_drift else "crisis.drift")


def _distributions(report: Report) -> Iterator[Block]:
    say, show, series = report.say, report.show, []
    for risk, style in _STYLES.items():
        rows = report.run.rows(LOSS_DISTRIBUTION, view="accounting", risk=risk)
        if points := tail(rows):
            series.append(Series(say.term("risk", risk), points, style))
    if not series:
        return
    callouts, joint = [], _highest(report.run.rows(ECONOMIC_CAPITAL)).get("joint")
    if joint and (chance := 1 - joint["confidence"]) >= _RAREST:
        label = say("crisis.var", confidence=show.level(joint["confidence"]))
        callouts.append(Callout(label, (joint["var"], math.log10(chance))))
    yield tail_chart(report, "loss-distributions", say("crisis.distributions"), series, callouts)


def tail(bins: list[Row]) -> list[Point]:
    drawn = (row for row in bins if row["exceedance"] >= _RAREST)
    return sorted((row["loss_to"], math.log10(row["exceedance"])) for row in drawn)


def tail_chart(
    report: Report, name: str, title: str, series: list[Series], callouts: list[Callout]
) -> LineChart:
    say, show = report.say, report.show
    points = [*(point for each in series for point in each.points), *(c.point for c in callouts)]
    losses = [0, *(loss for loss, _ in points)]
    x = trimmed(money_axis(say("crisis.x_axis"), losses, show), losses)
    y = rarity_axis(say("crisis.y_axis"), _RAREST, show)
    return LineChart(name, title, x, y, series, callouts)


def _capital(report: Report) -> Iterator[Block]:
    rows = list(_highest(report.run.rows(ECONOMIC_CAPITAL)).values())
    notes = [
        f"{report.say.term('risk', r['risk'])}: {report.stored(r['note'])}."
        for r in [row for row in rows if row["risk"] != "joint_expected"][-1:]
        if r["note"]
    ]
    if any(row["risk"] == "joint_expected" for row in rows):
        notes.insert(0, report.say("crisis.two_views"))
    yield from stored_table(
        report,
        report.say(
            "crisis.table", confidence=report.show.level(rows[0]["confidence"]) if rows else ""
        ),
        ECONOMIC_CAPITAL,
        rows,
        "risk expected_loss var capital standard_error",
        " ".join([report.say("crisis.table_note"), *notes]),
    )
