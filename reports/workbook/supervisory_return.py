"""The four blocks of the FX return that Zambrano (2002) proposed, on one sheet."""

from dataclasses import replace

from ...warehouse.declarations import Column, Kind, Table
from ...warehouse.tables.market import (
    RETURN_CORRELATIONS,
    RETURN_OPTIONS,
    RETURN_POSITIONS,
    RETURN_VAR,
)
from ..report import Report
from ..stored_run import Row
from .sheet import Sheet, Sheets
from .topics import Topic, rows_shown

_BLOCKS = (RETURN_POSITIONS, RETURN_OPTIONS, RETURN_CORRELATIONS, RETURN_VAR)


def write_return(sheets: Sheets) -> None:
    run, say = sheets.report.run, sheets.report.say
    if RETURN_POSITIONS.name not in run.manifest.files:
        return
    sheet = sheets.add("return")
    sheet.note(say("workbook.return_note"))
    sheet.cells.freeze_panes(sheet.row, 1)
    sheet.line()
    for table in _BLOCKS:
        sheet.line(say(f"workbook.{table.name}"), bold=True, font_size=12)
        if table is RETURN_VAR and run.count(table):
            sheet.note(_levels(sheets.report))
        if not run.count(table):
            was_made = table.name in run.manifest.files
            sheet.note(say("workbook.no_rows" if was_made else "workbook.block_skipped"))
            sheet.line()
        elif table is RETURN_CORRELATIONS:
            _matrices(sheet, run.rows(table))
        elif table is RETURN_OPTIONS:
            sheet.table(table, rows_shown(sheet, Topic(table, "value")), is_alone=False)
        else:
            _with_total(sheet, table, run.rows(table))


def _levels(report: Report) -> str:
    """The two VaRs stand side by side, and need not share a confidence or a horizon."""
    setting, level = report.run.setting, report.show.level
    return report.say(
        "workbook.return_levels",
        level=level(setting("capital", "var_confidence")),
        days=setting("capital", "var_horizon_days"),
        multiplier=report.show.marks(f"{setting('capital', 'var_multiplier'):g}"),
        own=report.figure_name("fx_var"),
    )


def _with_total(sheet: Sheet, table: Table, rows: list[Row]) -> None:
    total: Row = {"currency": sheet.report.say("page.total")}
    for name in table.names:
        values = [row[name] for row in rows]
        if name not in ("currency", "volatility") and None not in values:
            total[name] = sum(values)
    sheet.table(table, [*rows, total], is_alone=False)


def _matrices(sheet: Sheet, rows: list[Row]) -> None:
    """Lay the pairs out as a square for each period, beside each currency's volatility."""
    lines: dict[tuple[str, str], Row] = {}
    for row in rows:
        line = lines.setdefault((row["scenario"], row["currency_a"]), dict(row))
        line[row["currency_b"]] = row["correlation"]
    kept = [c for c in RETURN_CORRELATIONS.columns if c.name not in ("currency_b", "correlation")]
    across = [Column(name, Kind.NUMBER, "") for name in dict.fromkeys(name for _, name in lines)]
    square = replace(RETURN_CORRELATIONS, columns=(*kept, *across))
    sheet.table(square, list(lines.values()), is_alone=False)
