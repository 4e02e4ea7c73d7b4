"""A sheet for each stored table that a reader may want. The rest are for SQL."""

from dataclasses import dataclass, replace

from ...warehouse.declarations import Column, Kind, ResultTable, Table
from ...warehouse.sql import identifier
from ...warehouse.tables import (
    capital,
    capital_stress,
    credit,
    crisis,
    expected,
    hedging,
    market,
    mismatch,
    provisions,
    segments,
    volatility,
)
from ..figures import figure_rows
from ..stored_run import Row
from .sheet import Sheet, Sheets

LONGEST = 2_000
LARGEST_KEPT = 500


@dataclass(frozen=True)
class Topic:
    table: ResultTable
    size: str | None = None
    """For a table that grows with the book, the column whose largest rows are kept."""
    columns: str = ""
    """Those shown, apart by spaces; by default all."""

    @property
    def shown(self) -> Table:
        declared = {column.name: column for column in self.table.columns}
        columns = []
        for name in self.columns.split() or declared:
            columns.append(declared[name])
            if name == "obligor_id":
                columns.append(Column("borrower", Kind.TEXT, "The borrower's name"))
        return replace(self.table, columns=tuple(columns))


TOPICS = (
    Topic(capital.LIMITS, columns="name status value threshold use unit standing reason"),
    Topic(
        expected.CAPITAL_PLAN,
        columns="scenario lowest_ratio lowest_month shortfall option_ratio supervisor_ratio "
        "lowest_tier1_ratio lowest_cet1_ratio",
    ),
    Topic(
        expected.CAPITAL_PATH,
        columns="scenario month profit credit_loss fx_gain capital rwa ratio "
        "tier1_ratio cet1_ratio",
    ),
    Topic(expected.ECL),
    Topic(segments.SEGMENTS, "exposure"),
    Topic(capital_stress.CAPITAL_TIERS),
    Topic(capital_stress.CAPITAL_STRESS),
    Topic(capital_stress.CAPITAL_DOWNGRADE),
    Topic(provisions.REQUIRED_PROVISIONS),
    Topic(crisis.RATIO_CURVE),
    Topic(crisis.REVERSE_STRESS),
    Topic(crisis.REVERSE_STRESS_BORROWERS, "loss"),
    Topic(mismatch.HIDDEN_POSITION),
    Topic(mismatch.MISMATCH, "value"),
    Topic(mismatch.MISMATCH_PROVISIONS),
    Topic(mismatch.MISMATCH_TOLERANCES),
    Topic(mismatch.MISMATCH_STRESS),
    Topic(mismatch.BREAKEVEN_CURVE),
    Topic(mismatch.LOSS_BY_TOLERANCE),
    Topic(mismatch.LOAN_MISMATCH, "value"),
    Topic(mismatch.MISMATCH_PARAMETERS),
    Topic(mismatch.BOOK_TIE_OUT),
    Topic(market.POSITIONS),
    Topic(market.TRADE_VALUES, "value"),
    Topic(market.FX_VAR),
    Topic(market.FX_VAR_BY_CURRENCY),
    Topic(market.BACKTEST_SUMMARY),
    Topic(market.BACKTEST),
    Topic(volatility.VOLATILITY),
    Topic(volatility.GARCH),
    Topic(volatility.SERIES_DIAGNOSTICS),
    Topic(capital.LOAN_RWA),
    Topic(capital.FX_CAPITAL),
    Topic(capital.NEUTRAL_POSITION),
    Topic(capital.RATIO_VOLATILITY),
    Topic(capital.RATIO_DISTRIBUTION),
    Topic(credit.CREDIT_BOOK),
    Topic(credit.MIGRATION),
    Topic(credit.RATING_PD),
    Topic(credit.SEGMENT_PD),
    Topic(credit.SECTOR_LGD, "exposure"),
    Topic(credit.CREDIT_LOSS),
    Topic(credit.CONCENTRATION, "exposure"),
    Topic(credit.OBLIGOR_RISK, "es_contribution"),
    Topic(crisis.ECONOMIC_CAPITAL),
    Topic(crisis.ECONOMIC_CAPITAL_UNBOOKED),
    Topic(crisis.CRISIS_CONTRIBUTION),
    Topic(crisis.CRISIS_WORST_YEARS, "loss"),
    Topic(crisis.CRISIS_SENSITIVITY),
    Topic(hedging.HEDGE_SUMMARY),
    Topic(hedging.HEDGE),
    Topic(hedging.HEDGE_EFFECT),
    Topic(hedging.HEDGE_DISTRIBUTION),
    Topic(capital.RULES),
)


def write_topic(sheets: Sheets, topic: Topic) -> None:
    report, table = sheets.report, topic.table
    if table.name in report.run.manifest.pruned:
        sheets.add(table.name).note(report.say("largest.pruned"))
    elif report.run.count(table):
        sheet = sheets.add(table.name)
        rows = rows_shown(sheet, topic)
        if "obligor_id" in table.names:
            names = report.evidence.borrower_names(row["obligor_id"] for row in rows)
            rows = [row | {"borrower": names.get(row["obligor_id"])} for row in rows]
        sheet.line()
        sheet.table(topic.shown, rows)


def rows_shown(sheet: Sheet, topic: Topic) -> list[Row]:
    """Return a table's rows. Of a long one, keep the largest, and write where the rest are."""
    run, say, table = sheet.report.run, sheet.report.say, topic.table
    if table is capital.LIMITS:
        return figure_rows(run, table)
    if topic.size is None or run.count(table) <= LONGEST:
        return run.rows(table)
    rows = run.largest(table, topic.size, LARGEST_KEPT)
    column = say.column(table.name, topic.size)
    everything = sheet.report.show.number(run.count(table))
    sheet.note(say("workbook.largest", len(rows), all=everything, column=column))
    # Rows of other tables overlap, as one for each model does, and have no total.
    if table.large:
        total = run.query(table, f"sum({identifier(topic.size)}) AS total")[0]["total"]
        held = sum(row[topic.size] for row in rows)
        money = sheet.report.show.money
        sheet.note(
            say("workbook.held", held=money(held), total=money(total), rest=money(total - held))
        )
    query = f"FROM history.{table.name} WHERE run_id = '{run.manifest.run_id}'"
    sheet.note(say("workbook.rest", command=f'descalce sql --csv "{query}"'))
    return rows
