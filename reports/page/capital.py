"""The capital ratio as the currency falls."""

from collections.abc import Iterator

from ...warehouse.tables.capital import LOAN_RWA
from ...warehouse.tables.capital_stress import CAPITAL_STRESS
from ...warehouse.tables.crisis import RATIO_CURVE, REVERSE_STRESS
from ..language.formats import MoneyScale
from ..report import Report
from ..stored_run import Row
from ..views import rate_shift_mark
from .axes import percent_axis, trimmed
from .blocks import Block, Flag, Section, Table, section
from .charts import Callout, LineChart, Series
from .tables import stored_table, summed
from .tiers import tier_blocks
from .views import marks_note, ratio_cell

_LEAST_REACH, _USUAL_REACH = 0.2, 1.0


def build(report: Report) -> Section | None:
    title = report.say("capital.title")
    blocks = _curve(report), _scenarios(report), tier_blocks(report), _loan_rwa(report)
    return section("capital", title, _lead(report), *blocks)


def _lead(report: Report) -> Iterator[str]:
    reported, base = (report.run.row(CAPITAL_STRESS, scenario=it) for it in ("reported", "base"))
    if reported and reported["ratio"] is not None:
        yield report.say(
            "capital.lead",
            ratio=report.show.percent(reported["ratio"]),
            capital=report.show.money(reported["capital"]),
            rwa=report.show.money(reported["rwa"]),
        )
    if base and (loss := base["mismatch_loss"] + (base["defaulted_loss"] or 0)):
        yield report.say(
            "capital.base",
            loss=report.show.money(loss),
            ratio=report.show.percent(base["ratio"]),
        )
        value = report.headline("mismatch_value")
        if value and (written := report.show.money(value["value"])) != report.show.money(loss):
            days = report.show.number(report.run.setting("mismatch", "horizon_days"))
            yield report.say("capital.capped", value=written, days=days)


def _curve(report: Report) -> Iterator[Block]:
    run, say, show = report.run, report.say, report.show
    reach = _reach(report)
    rows = [row for row in run.rows(RATIO_CURVE) if row["depreciation"] <= reach]
    with_losses, without = (
        sorted((row["depreciation"], row[name]) for row in rows if row[name] is not None)
        for name in ("ratio", "ratio_without_mismatch")
    )
    if not with_losses:
        return
    minimum = run.setting("bank", "minimum_ratio")
    moves = [row["depreciation"] for row in rows]
    x = trimmed(percent_axis(say("capital.x_axis"), moves, show), moves)
    series = [Series(say("capital.without"), without, "dashed")]
    if report.has_loans:
        series.insert(0, Series(say("capital.with"), with_losses))
    floor = [(x.low, minimum), (x.high, minimum)]
    series.append(Series(say("capital.minimum", minimum=show.level(minimum)), floor, "limit"))
    callouts = [
        Callout(
            f"{show.percent(row['depreciation'], 1, signed=True)} · "
            f"{row['currency']}/{show.currency} {show.rate(row['rate'])}",
            (row["depreciation"], row["ratio"]),
        )
        for row in run.rows(REVERSE_STRESS)
        # The expected view's breach lies on a path over time, and the tiers' on other curves.
        if row["target"] in ("minimum_ratio", "zero_capital")
        if 0 < (row["depreciation"] or 0) <= reach and row["ratio"] is not None
    ]
    ratios = [0, *(ratio for each in series for _, ratio in each.points)]
    yield LineChart(
        "capital-ratio",
        say("capital.curve"),
        x,
        percent_axis(say("capital.y_axis"), ratios, show),
        series,
        callouts,
        is_wide=True,
    )


def _reach(report: Report) -> float:
    """Return where the curve ends. Far past insolvency it would squeeze the part that matters."""
    reached = {row["target"]: row["depreciation"] for row in report.run.rows(REVERSE_STRESS)}
    usual = max(_USUAL_REACH, reached.get("minimum_ratio") or 0)
    if (insolvency := reached.get("zero_capital")) is None:
        return usual
    beyond = (row["depreciation"] for row in report.run.rows(RATIO_CURVE))
    return min([usual, *(move for move in beyond if move > insolvency and move >= _LEAST_REACH)])


def _scenarios(report: Report) -> Iterator[Block]:
    say, rows = report.say, report.run.rows(CAPITAL_STRESS)
    ratios, amounts = ["ratio_without_mismatch"], ["fx_gain", "mismatch_loss", "capital"]
    if any(row["defaulted_loss"] for row in rows):
        amounts.insert(-1, "defaulted_loss")
    if not report.has_loans:
        ratios, amounts = [], ["fx_gain", "capital"]
    scale = MoneyScale.fitting(report.show, (row[name] for row in rows for name in amounts))
    if rows:
        names = ("scenario", "depreciation", "ratio", *ratios, *amounts)
        yield Table(
            say("capital.scenarios"),
            [say.column(CAPITAL_STRESS.name, name) for name in names],
            [
                [
                    *outcome(report, row, rate_shift_mark(report.run, row["scenario"])),
                    *(report.show.percent(row[name]) for name in ratios),
                    *(scale(row[name]) for name in amounts),
                ]
                for row in rows
            ],
            unit=scale.unit,
            note=marks_note(report, rows),
            is_wide=True,
            stacks=True,
        )


def _loan_rwa(report: Report) -> list[Table]:
    say, amounts = report.say, "exposure rwa unhedged_rwa"
    rows = summed(report.run.rows(LOAN_RWA), "scenario", amounts)
    title, note = say("tiers.loan_rwa"), say("tiers.loan_rwa_note")
    return stored_table(report, title, LOAN_RWA, rows, f"scenario {amounts}", note, is_wide=True)


def outcome(report: Report, row: Row, mark: str = "") -> list[str | Flag]:
    show, move = report.show, row["depreciation"]
    return [
        report.scenario(row["scenario"]),
        report.say("capital.mixed") if move is None else show.level(move, signed=True),
        ratio_cell(report, row["ratio"], mark),
    ]
