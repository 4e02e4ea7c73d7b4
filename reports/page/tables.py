"""Page tables straight from stored rows: headings and formats follow the declared columns."""

from collections.abc import Sequence

from ...warehouse.declarations import FRACTION, LOCAL_MONEY, YEARLY, Column, Kind, ResultTable
from ..language.formats import MISSING, MoneyScale
from ..report import PRICES, Report
from ..stored_run import Row
from .blocks import Table

_LEVELS = ("confidence", "depreciation")


def stored_table(
    report: Report,
    title: str,
    table: ResultTable,
    rows: Sequence[Row],
    names: str,
    note: str = "",
    is_wide: bool = False,
    stacks: bool = False,
) -> list[Table]:
    """Return a table of the columns in `names`, apart by spaces, or none if there is no row."""
    declared = {column.name: column for column in table.columns}
    # A column that the table does not declare is text that the caller has added to the rows.
    columns = [declared.get(name) or Column(name, Kind.TEXT, "") for name in names.split()]
    amounts = [column.name for column in columns if _is_amount(column)]
    scale = MoneyScale.fitting(report.show, (row[name] for row in rows for name in amounts))
    made = Table(
        title,
        [report.say.column(table.name, column.name) for column in columns],
        [[_cell(report, table, column, row, scale) for column in columns] for row in rows],
        unit=scale.unit if amounts else "",
        note=note,
        words=[
            at for at, column in enumerate(columns) if column.kind in (Kind.TEXT, Kind.CURRENCY)
        ],
        is_wide=is_wide,
        stacks=stacks,
    )
    return [made] if rows else []


def summed(rows: Sequence[Row], by: str, names: str) -> list[Row]:
    """Add up the columns in `names` for each value of `by`, in order of first appearance."""
    totals: dict[object, Row] = {}
    for row in rows:
        total = totals.setdefault(row[by], dict.fromkeys(names.split(), 0) | {by: row[by]})
        for name in names.split():
            total[name] += row[name] or 0
    return list(totals.values())


def _is_amount(column: Column) -> bool:
    return column.unit == LOCAL_MONEY and column.name not in PRICES


def _cell(report: Report, table: ResultTable, column: Column, row: Row, scale: MoneyScale) -> str:
    show, value = report.show, row[column.name]
    if value is None:
        return MISSING
    if isinstance(value, bool):
        return report.say("page.yes" if value else "page.no")
    if isinstance(value, str):
        return report.word(table, column, value)
    if _is_amount(column):
        return scale(value)
    if column.unit in (FRACTION, YEARLY):
        return show.level(value) if column.name in _LEVELS else show.percent(value)
    if column.name.endswith("_ccy"):
        return show.money(value, row["currency"])
    if column.kind is Kind.INTEGER:
        return show.number(value)
    return show.rate(value) if column.name in PRICES else show.number(value, 2)
