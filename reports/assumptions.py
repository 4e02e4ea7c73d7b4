"""What the run assumed, and how much of the book rests on it."""

from collections.abc import Iterator

from ..warehouse.tables.credit import CREDIT_BOOK
from ..warehouse.tables.crisis import CRISIS_PARAMETERS
from ..warehouse.tables.market import BACKTEST_SUMMARY, TRADE_VALUES
from ..warehouse.tables.mismatch import (
    LOAN_MISMATCH,
    MISMATCH_PARAMETERS,
    MISMATCH_PROVISIONS,
    MISMATCH_TOLERANCES,
)
from .report import Report

_BY_LOAN = ("income", "interest_rate", "provision", "term")


def assumptions(report: Report) -> list[str]:
    subjects = (_tolerances, _loans, _pricing, _credit, _crises, _market)
    return [
        *(said for subject in subjects for said in subject(report)),
        report.say("assumptions.law"),
    ]


def _tolerances(report: Report) -> Iterator[str]:
    run, say, show = report.run, report.say, report.show
    if row := run.row(MISMATCH_TOLERANCES, tolerance_source="assumed"):
        yield say(
            "assumptions.tolerance",
            share=show.percent(row["share"], 1),
            mix=say.listed([*map(show.level, run.setting("mismatch", "assumed_tolerances"))]),
            **{name: show.money(row[name]) for name in ("value", "value_low", "value_high")},
        )
    exposure = run.total(MISMATCH_TOLERANCES, "exposure")
    for name in ("inferred_anchor", "old_anchor", "assumed_bullets"):
        if amount := run.total(MISMATCH_TOLERANCES, name):
            yield say(f"assumptions.{name}", share=show.percent(amount / exposure, 1))


def _loans(report: Report) -> Iterator[str]:
    if report.run.manifest.pruned.keys() & {LOAN_MISMATCH.name, TRADE_VALUES.name}:
        yield report.say("assumptions.pruned")
    marked = report.run.query(LOAN_MISMATCH, "assumed, count(*) AS loans", "GROUP BY assumed")
    for name in _BY_LOAN:
        if loans := sum(row["loans"] for row in marked if name in row["assumed"].split(",")):
            days = report.run.setting("mismatch", "open_ended_days")
            yield report.say(f"assumptions.{name}", loans, days=days)


def _pricing(report: Report) -> Iterator[str]:
    run, say, show = report.run, report.say, report.show
    if not run.rows(MISMATCH_PROVISIONS):
        return
    assumed = run.rows(
        MISMATCH_PARAMETERS, model=run.setting("mismatch", "model"), origin="assumed"
    )
    values_by_pair: dict[str, list[str]] = {}
    for row in assumed:
        name, value = say.term("parameter", row["parameter"]), show.marks(f"{row['value']:.4g}")
        pair = f"{row['base']}/{row['quote']}"
        values_by_pair.setdefault(pair, []).append(f"{name.lower()} {value}")
    for values in dict.fromkeys(map(tuple, values_by_pair.values())):
        pairs = [pair for pair, own in values_by_pair.items() if tuple(own) == values]
        yield say("assumptions.jumps", pairs=say.listed(pairs), values="; ".join(values))
    yield say("assumptions.risk_neutral", days=run.setting("mismatch", "horizon_days"))


def _credit(report: Report) -> Iterator[str]:
    run, show = report.run, report.show
    performing = run.total(CREDIT_BOOK, "exposure", status="performing")
    for name in ("pd", "lgd"):
        if amount := run.total(CREDIT_BOOK, f"assumed_{name}_exposure", status="performing"):
            yield report.say(
                f"assumptions.{name}",
                share=show.percent(amount / performing, 1),
                lgd=show.level(run.setting("credit", "lgd")),
            )
    if performing:
        correlation = show.level(run.setting("credit", "asset_correlation"))
        yield report.say("assumptions.asset_correlation", correlation=correlation)


def _crises(report: Report) -> Iterator[str]:
    say, show, rows = report.say, report.show, report.run.rows(CRISIS_PARAMETERS)
    for row in rows:
        if row["probability"]:
            values = {
                name: say(
                    "assumptions.assumed" if row[f"{name}_assumed"] else "assumptions.stated",
                    value=show.level(row[name]),
                )
                for name in ("probability", "depreciation")
            }
            stated = report.run.setting("crisis", "currency").get(row["currency"], {})
            if stated.get("depreciation") == "historical":
                mean = show.percent(row["depreciation"], 0)
                values["depreciation"] = say("assumptions.historical", value=mean)
            yield say("assumptions.crisis", currency=row["currency"], **values)
    if rows:
        link = show.number(report.run.setting("crisis", "credit_link"), 2)
        yield say(
            "assumptions.drift_calm" if report.run.has_calm_drift else "assumptions.drift",
            link=link,
        )


def _market(report: Report) -> Iterator[str]:
    run = report.run
    for row in run.query(TRADE_VALUES, "count(*) AS options", "WHERE volatility_assumed"):
        if row["options"]:
            yield report.say("assumptions.option_volatility", row["options"])
    if run.rows(BACKTEST_SUMMARY, provisional=True):
        yield report.say("assumptions.backtest")
