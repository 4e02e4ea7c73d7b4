"""The sheets that are not one stored table: the summary, the contents and the provenance."""

from collections.abc import Sequence

from xlsxwriter.utility import quote_sheetname

from ...warehouse.declarations import DAYS, Column, Kind, Table
from ...warehouse.tables.capital import FIGURES
from ..answers import answers
from ..assumptions import assumptions
from ..identity import identity, version_notice
from ..stored_run import Row
from .sheet import Sheet, Sheets


def _text(name: str, *choices: str) -> Column:
    return Column(name, Kind.TEXT, "", choices=choices)


def _figure(name: str) -> Column:
    return Column(name, Kind.NUMBER, "", "the row's unit")


_FIGURES = Table(
    FIGURES.name,
    "",
    key=(),
    columns=(_text("name"), *map(_figure, ("value", "before", "change")), _text("reason")),
)
_INPUTS = Table(
    "inputs",
    "",
    key=(),
    columns=(
        _text("dataset", "fx"),
        _text("currency"),
        Column("dated", Kind.DATE, ""),
        Column("age_days", Kind.INTEGER, "", DAYS),
    ),
)
_CHECKS = Table(
    "checks",
    "",
    key=(),
    columns=(
        _text("status", "passed", "warning"),
        *map(_text, ("name", "file", "column_name", "message")),
    ),
)
_SKIPPED = Table("skipped", "", key=(), columns=(_text("analysis"), _text("reason")))
_LABEL_WIDTH, _FIGURE_WIDTH, _TEXT_WIDTH = 50, 22, 110


def write_summary(sheet: Sheet) -> None:
    report = sheet.report
    sheet.line(report.run.setting("bank", "name"))
    sheet.cells.freeze_panes(sheet.row, 0)
    sheet.line(version_notice(report), bold=True)
    for column, width in enumerate((_LABEL_WIDTH, *[_FIGURE_WIDTH] * 3, _LABEL_WIDTH)):
        sheet.widen(column, width)
    for answer in answers(report):
        sheet.paragraph(answer.question, answer.verdict, 4, _TEXT_WIDTH, bold=True)
        for detail in answer.details:
            sheet.paragraph("", detail, 4, _TEXT_WIDTH)
        sheet.line()
    rows: list[Row] = []
    for figure in report.figures:
        before = report.value_before(figure)
        rows.append(figure | {"before": before, "change": report.change(figure)})
    sheet.note(report.say("workbook.amounts", currency=report.show.currency))
    sheet.table(_FIGURES, rows, is_alone=False)


def write_contents(contents: Sheet, listed: Sequence[Sheet]) -> None:
    contents.cells.freeze_panes(1, 0)
    contents.line()
    contents.widen(0, 34)
    link = contents.sheets.book.get_default_url_format()
    for sheet in listed:
        name = str(sheet.cells.name)
        contents.cells.write_url(
            contents.row, 0, f"internal:{quote_sheetname(name)}!A1", link, name
        )
        contents.text(1, sheet.title)
        contents.line()


def write_provenance(sheets: Sheets) -> None:
    report, say = sheets.report, sheets.report.say
    _paragraphs(
        sheets.add("assumptions"), [(str(n), a) for n, a in enumerate(assumptions(report), 1)]
    )
    skipped = [
        {"analysis": say.term("analysis", step.step), "reason": step.reason}
        for step in report.skipped
    ]
    checks = [
        dict(finding.check, file=finding.file, message=report.found(finding) or None)
        for finding in sorted(report.evidence.findings, key=lambda it: it.check.status == "passed")
    ]
    inputs = [used.model_dump() for used in report.run.manifest.inputs]
    for table, rows in ((_SKIPPED, skipped), (_CHECKS, checks), (_INPUTS, inputs)):
        if rows:
            sheet = sheets.add(table.name)
            sheet.line()
            sheet.table(table, rows)
    _paragraphs(sheets.add("identity"), identity(report))


def _paragraphs(sheet: Sheet, paragraphs: Sequence[tuple[str, str]]) -> None:
    sheet.cells.freeze_panes(1, 0)
    sheet.cells.set_column(0, 0, max((len(label) for label, _ in paragraphs), default=0) + 3)
    sheet.cells.set_column(1, 1, _TEXT_WIDTH)
    sheet.line()
    for label, text in paragraphs:
        sheet.paragraph(label, text, 1, _TEXT_WIDTH)
