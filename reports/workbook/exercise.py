"""The supervisor's exercise on one sheet, from exposure to ratio, to check with a calculator."""

from collections.abc import Sequence
from dataclasses import replace

from ...settings.provision_tables import PARTS
from ...warehouse.declarations import FRACTION, LOCAL_MONEY, Column, Kind, Table
from ...warehouse.tables.capital_stress import CAPITAL_DOWNGRADE, DOWNGRADE_STRESS
from ...warehouse.tables.provisions import DOWNGRADE_LINES, DOWNGRADE_MATRIX, PROVISION_RATES
from ..stored_run import Row
from .sheet import FINE_FRACTION, Sheet, Sheets

_WALK = Table(
    "downgrade_walk",
    "From today's capital and risk-weighted assets to the scenario's.",
    key=("step",),
    columns=(
        Column("step", Kind.TEXT, ""),
        Column("capital", Kind.NUMBER, "", LOCAL_MONEY),
        Column("rwa", Kind.NUMBER, "", LOCAL_MONEY),
        Column("ratio", Kind.NUMBER, "", FRACTION),
    ),
)
_NOT_ADDED = ("growth", "rate_today", "rate_after")


def write_exercise(sheets: Sheets) -> None:
    run, say = sheets.report.run, sheets.report.say
    if DOWNGRADE_LINES.name not in run.manifest.files:
        return
    sheet = sheets.add("exercise")
    sheet.cells.freeze_panes(sheet.row, 0)
    sheet.note(say("exercise.note"))
    sheet.line()
    _heading(sheet, "rates")
    _across_ratings(sheet, PROVISION_RATES, run.rows(PROVISION_RATES), "rating", "rate")
    tables = (CAPITAL_DOWNGRADE, DOWNGRADE_MATRIX)
    for scenario in dict.fromkeys(row["scenario"] for table in tables for row in run.rows(table)):
        sheet.line(sheet.report.scenario(scenario), bold=True, font_size=14)
        _scenario(sheet, scenario)


def _scenario(sheet: Sheet, scenario: str) -> None:
    run = sheet.report.run
    _heading(sheet, "matrix")
    cells = _in_order(sheet, run.rows(DOWNGRADE_MATRIX, scenario=scenario), "from_rating")
    _across_ratings(sheet, DOWNGRADE_MATRIX, cells, "to_rating", "share")
    for step, table in (("lines", DOWNGRADE_LINES), ("loss", DOWNGRADE_STRESS)):
        _heading(sheet, step)
        _with_total(sheet, table, _in_order(sheet, run.rows(table, scenario=scenario), "rating"))
    if row := run.row(CAPITAL_DOWNGRADE, scenario=scenario):
        _heading(sheet, "ratio")
        sheet.table(_WALK, _walk(sheet, row), is_alone=False)


def _heading(sheet: Sheet, step: str) -> None:
    sheet.line(sheet.report.say(f"exercise.{step}"), bold=True, font_size=12)
    sheet.note(sheet.report.say(f"exercise.{step}_note"))


def _scale(sheet: Sheet) -> list[str]:
    setting = sheet.report.run.setting
    return [*setting("credit", "ratings"), *setting("credit", "withdrawn")]


def _in_order(sheet: Sheet, rows: Sequence[Row], rating: str) -> list[Row]:
    """Sort by currency and then as the scale does, with each loan's parts together."""
    places = {name: at for at, name in enumerate(_scale(sheet))}
    return sorted(
        rows,
        key=lambda row: (
            row.get("currency", ""),
            places.get(row[rating], len(places)),
            row.get("credit_type", ""),
            not row.get("is_exposed"),
            PARTS.index(row.get("part", PARTS[0])),
        ),
    )


def _without(table: Table, *names: str) -> list[Column]:
    kept = [column for column in table.columns if column.name not in ("scenario", *names)]
    return [replace(it, unit=FINE_FRACTION) if it.unit == FRACTION else it for it in kept]


def _across_ratings(
    sheet: Sheet, table: Table, rows: Sequence[Row], rating: str, share: str
) -> None:
    """Lay a share out with a column for each rating."""
    kept = _without(table, rating, share)
    # The space keeps a rating such as "part" apart from the column of that name.
    lines: dict[tuple[object, ...], Row] = {}
    for row in rows:
        line = lines.setdefault(tuple(row[column.name] for column in kept), dict(row))
        line[f"{row[rating]} "] = row[share]
    present = {row[rating] for row in rows}
    across = [
        Column(f"{it} ", Kind.NUMBER, "", FINE_FRACTION) for it in _scale(sheet) if it in present
    ]
    sheet.table(replace(table, columns=(*kept, *across)), list(lines.values()), is_alone=False)


def _with_total(sheet: Sheet, table: Table, rows: list[Row]) -> None:
    columns = _without(table)
    added = [it.name for it in columns if it.kind is Kind.NUMBER and it.name not in _NOT_ADDED]
    total: Row = {name: sum(row[name] for row in rows) for name in added}
    total["currency"] = sheet.report.say("page.total")
    sheet.table(replace(table, columns=tuple(columns)), [*rows, total], is_alone=False)


def _walk(sheet: Sheet, row: Row) -> list[Row]:
    today = row["capital_today"] / row["rwa_today"] if row["rwa_today"] > 0 else None
    steps = {
        "today": (row["capital_today"], row["rwa_today"], today),
        "fx_gain": (row["fx_gain"], None, None),
        "revaluation": (row["capital_revaluation"], row["rwa_revaluation"], None),
        "provisions": (-row["provision_loss"], -row["rwa_provisioned"], None),
        "after": (row["capital"], row["rwa"], row["ratio"]),
    }
    return [
        dict(zip(_WALK.names, (sheet.report.say(f"exercise.step_{step}"), *cells), strict=True))
        for step, cells in steps.items()
    ]
