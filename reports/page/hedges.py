"""The forwards that would best serve each objective, and what they change."""

from collections.abc import Iterator
from dataclasses import replace

from ...warehouse.tables.hedging import HEDGE, HEDGE_DISTRIBUTION, HEDGE_EFFECT, HEDGE_SUMMARY
from ..loan_book import defaults
from ..report import Report
from ..stored_run import Row
from .blocks import Block, Notes, Section, Table, section
from .charts import Series, Style
from .crisis import tail, tail_chart

_STYLES: dict[str, Style] = {"none": "solid", "ratio": "dashed", "raroc": "dotted"}


def build(report: Report) -> Section | None:
    blocks = [_hedges(report), _hedged_distributions(report)]
    lead = [report.say("hedges.lead")]
    if (found := defaults(report.run)) and found.are_grave:
        lead.append(report.say("hedges.performing_only", share=report.show.percent(found.share, 1)))
    return section("hedges", report.say("hedges.title"), lead, *blocks)


def _hedges(report: Report) -> Iterator[Block]:
    """Limits often hold both objectives to one trade, which is then described once."""
    shown = []
    for summary in report.run.rows(HEDGE_SUMMARY):
        title = report.say.term("objective", summary["objective"])
        proposal, effect = [*_proposal(report, summary)], [*_effect(report, summary["objective"])]
        if effect and (proposal, effect) in shown:
            proposal, effect = [report.say("hedges.same")], []
        shown.append((proposal, effect))
        yield Notes(title, proposal, is_wide=not effect)
        yield from effect


def _hedged_distributions(report: Report) -> Iterator[Block]:
    say = report.say
    series = [
        Series(say.choice(HEDGE_DISTRIBUTION.name, "hedge", hedge), points, style)
        for hedge, style in _STYLES.items()
        if (points := tail(report.run.rows(HEDGE_DISTRIBUTION, hedge=hedge)))
    ]
    if len(series) > 1:
        chart = tail_chart(report, "hedged-losses", say("hedges.distribution"), series, [])
        yield replace(chart, note=say("hedges.distribution_note"), is_wide=True)


def _effect(report: Report, objective: str) -> Iterator[Block]:
    run, say = report.run, report.say
    effects = [
        row for row in run.rows(HEDGE_EFFECT, objective=objective) if row["after"] is not None
    ]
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
        yield f"{status}: {report.with_figure_names(report.stored(summary['note']))}."
