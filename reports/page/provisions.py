"""The supervisor's view: the provisions required, and the exercise of downgrades."""

from collections.abc import Iterator

from ...warehouse.tables.capital_stress import CAPITAL_DOWNGRADE
from ...warehouse.tables.provisions import DOWNGRADE_MATRIX, REQUIRED_PROVISIONS
from ..language.formats import MoneyScale
from ..report import Report
from .blocks import Block, Section, Table, section
from .capital import outcome


def build(report: Report) -> Section | None:
    title = report.say("provisions.title")
    return section("provisions", title, _lead(report), _exercise(report), _required(report))


def _lead(report: Report) -> Iterator[str]:
    say, money, rows = report.say, report.show.money, report.run.rows(REQUIRED_PROVISIONS)
    if rated := [row for row in rows if row["required"] is not None]:
        required, held = (money(sum(row[name] for row in rated)) for name in ("required", "held"))
        yield say("provisions.lead", required=required, held=held)
    if unrated := [row for row in rows if row["required"] is None]:
        yield say("provisions.unrated", exposure=money(sum(row["exposure"] for row in unrated)))
    derived = report.run.rows(DOWNGRADE_MATRIX, is_assumed=True)
    if names := list(dict.fromkeys(report.scenario_in_text(row["scenario"]) for row in derived)):
        yield say("provisions.derived", names=say.listed(names))
    # The worst rating has nowhere to move.
    unknown = {row["from_rating"] for row in derived if row["basis"] in ("pd", "none")}
    if ratings := [it for it in report.run.setting("credit", "ratings")[:-1] if it in unknown]:
        yield say("provisions.understated", ratings=say.listed(ratings))


def _exercise(report: Report) -> Iterator[Block]:
    say, rows = report.say, report.run.rows(CAPITAL_DOWNGRADE)
    amounts = ("fx_gain", "provision_loss", "capital")
    scale = MoneyScale.fitting(report.show, (row[name] for row in rows for name in amounts))
    if rows:
        names = ("scenario", "depreciation", "ratio", *amounts)
        yield Table(
            say("capital.downgrades"),
            [say.column(CAPITAL_DOWNGRADE.name, name) for name in names],
            [[*outcome(report, row), *(scale(row[name]) for name in amounts)] for row in rows],
            unit=scale.unit,
            note=say("capital.downgrades_note"),
            is_wide=True,
            stacks=True,
        )


def _required(report: Report) -> Iterator[Block]:
    run, say, amounts = report.run, report.say, ("exposure", "covered", "required", "held")
    totals: dict[str, list[float | None]] = {}
    for rating in (*run.setting("credit", "ratings"), *run.setting("credit", "withdrawn")):
        if rows := run.rows(REQUIRED_PROVISIONS, rating=rating):
            columns = ([row[name] for row in rows] for name in amounts)
            totals[rating] = [None if None in each else sum(each) for each in columns]
    scale = MoneyScale.fitting(report.show, (it for row in totals.values() for it in row))
    if totals:
        yield Table(
            say("provisions.required"),
            [say.column(REQUIRED_PROVISIONS.name, name) for name in ("rating", *amounts)],
            [[rating, *map(scale, row)] for rating, row in totals.items()],
            unit=scale.unit,
            note=say("provisions.required_note"),
            is_wide=True,
        )
