"""A year of currency crises: the losses, apart and together, and the hedges against them."""

import math
from collections.abc import Iterator
from dataclasses import replace

from ...warehouse.tables.capital_stress import CAPITAL_STRESS
from ...warehouse.tables.crisis import (
    ECONOMIC_CAPITAL,
    ECONOMIC_CAPITAL_UNBOOKED,
    LOSS_DISTRIBUTION,
)
from ...warehouse.tables.hedging import HEDGE, HEDGE_DISTRIBUTION, HEDGE_EFFECT, HEDGE_SUMMARY
from ..figures import left_out
from ..loan_book import defaults
from ..report import Report
from ..stored_run import Row
from .axes import money_axis, rarity_axis, trimmed
from .blocks import Block, Notes, Section, Table, section
from .charts import Callout, LineChart, Point, Series, Style
from .tables import stored_table

_STYLES: dict[str, Style] = {
    "joint": "solid",
    "mismatch": "dashed",
    "credit": "dash-dot",
    "fx": "dotted",
}
_HEDGE_STYLES: dict[str, Style] = {"none": "solid", "ratio": "dashed", "raroc": "dotted"}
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
        if points := _tail(rows):
            series.append(Series(say.term("risk", risk), points, style))
    if not series:
        return
    callouts, joint = [], _highest(report.run.rows(ECONOMIC_CAPITAL)).get("joint")
    if joint and (chance := 1 - joint["confidence"]) >= _RAREST:
        label = say("crisis.var", confidence=show.level(joint["confidence"]))
        callouts.append(Callout(label, (joint["var"], math.log10(chance))))
    yield _tail_chart(report, "loss-distributions", say("crisis.distributions"), series, callouts)


def _tail(bins: list[Row]) -> list[Point]:
    drawn = (row for row in bins if row["exceedance"] >= _RAREST)
    return sorted((row["loss_to"], math.log10(row["exceedance"])) for row in drawn)


def _tail_chart(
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


def hedges(report: Report) -> Section | None:
    blocks = [_hedge(report, summary) for summary in report.run.rows(HEDGE_SUMMARY)]
    blocks.append(_hedged_distributions(report))
    lead = [report.say("hedges.lead")]
    if (found := defaults(report.run)) and found.are_grave:
        lead.append(report.say("hedges.performing_only", share=report.show.percent(found.share, 1)))
    return section("hedges", report.say("hedges.title"), lead, *blocks)


def _hedged_distributions(report: Report) -> Iterator[Block]:
    say = report.say
    series = [
        Series(say.choice(HEDGE_DISTRIBUTION.name, "hedge", hedge), points, style)
        for hedge, style in _HEDGE_STYLES.items()
        if (points := _tail(report.run.rows(HEDGE_DISTRIBUTION, hedge=hedge)))
    ]
    if len(series) > 1:
        chart = _tail_chart(report, "hedged-losses", say("hedges.distribution"), series, [])
        yield replace(chart, note=say("hedges.distribution_note"), is_wide=True)


def _hedge(report: Report, summary: Row) -> Iterator[Block]:
    run, say, objective = report.run, report.say, summary["objective"]
    title = say.term("objective", objective)
    effects = [
        row for row in run.rows(HEDGE_EFFECT, objective=objective) if row["after"] is not None
    ]
    yield Notes(title, list(_proposal(report, summary)), is_wide=not effects)
    if effects:
        yield Table(
            say("hedges.effect"),
            [say.column(HEDGE_EFFECT.name, name) for name in ("figure", "before", "after")],
            [
                [
                    say.choice(HEDGE_EFFECT.name, "figure", row["figure"]),
                    *(report.amount(row[name], row["unit"]) for name in ("before", "after")),
                ]
                for row in effects
            ],
        )


def _proposal(report: Report, summary: Row) -> Iterator[str]:
    say, show = report.say, report.show
    trades = report.run.rows(HEDGE, objective=summary["objective"])
    for trade in trades:
        if amount := round(trade["trade_ccy"], 2):
            yield say(
                "hedges.buy" if amount > 0 else "hedges.sell",
                amount=show.money(abs(amount), trade["currency"]),
                strike=show.rate(trade["strike"]),
                day=show.day(trade["maturity_date"]),
            )
    if trades and not any(round(trade["trade_ccy"], 2) for trade in trades):
        yield say("hedges.no_trade")
    if summary["cost"]:
        yield say("hedges.cost", cost=show.money(summary["cost"]))
    if carry := round(sum(trade.get("carry") or 0.0 for trade in trades), 2):
        yield say(
            "hedges.carry_paid" if carry > 0 else "hedges.carry_earned",
            carry=show.money(abs(carry)),
        )
    if summary["binding"]:
        yield say("hedges.binding", limits=report.binding_limits(summary["binding"]))
    unstated = {name for trade in trades for name in (trade["assumed"] or "").split(", ")}
    if "spread" in unstated:
        yield say("hedges.free")
    if unstated & {"max_buy", "max_sell"}:
        yield say("hedges.liquidity")
    if summary["note"]:
        status = say.choice(HEDGE_SUMMARY.name, "status", summary["status"])
        yield f"{status}: {report.stored(summary['note'])}."
