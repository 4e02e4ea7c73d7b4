"""An extract of Pena's tables I and II, for the currency with the most mismatched exposure."""

from collections.abc import Iterator

from ...warehouse.tables.mismatch import BREAKEVEN_CURVE, JUMPS, LOSS_BY_TOLERANCE
from ..report import Report
from .blocks import Block, Table

_TOLERANCES = (0.0, 0.2, 0.6)


def loss_by_tolerance(report: Report) -> Iterator[Block]:
    run, say, show, table = report.run, report.say, report.show, LOSS_BY_TOLERANCE
    if not (currencies := sorted({row["risk_currency"] for row in run.rows(table)})):
        return
    currency = max(
        currencies, key=lambda it: run.total(BREAKEVEN_CURVE, "exposure", risk_currency=it)
    )
    rows = run.rows(table, risk_currency=currency)
    cells = {(row["max_depreciation"], row["jumps"], row["days"]): row for row in rows}
    terms = sorted({row["days"] for row in rows})
    header = [say.column(table.name, name) for name in ("max_depreciation", "jumps")]
    move = show.level(run.setting("mismatch", "total_loss_move"))
    for name, column in (("value", "value_share"), ("total", "total_loss_share")):
        yield Table(
            say(f"by_tolerance.{name}", currency=currency),
            [*header, *map(show.number, terms)],
            [
                [
                    show.level(tolerance),
                    say.term("jumps", jumps),
                    *(show.number(100 * cells[tolerance, jumps, it][column], 2) for it in terms),
                ]
                for tolerance in _TOLERANCES
                for jumps in JUMPS
            ],
            unit=say("by_tolerance.unit"),
            note=say(f"by_tolerance.{name}_note", move=move),
            words=(0, 1),
        )
