"""The hedge for each objective: its trades, what they change, and what holds them back."""

from ...warehouse.declarations import FRACTION
from ...warehouse.tables.hedging import HEDGE, HEDGE_EFFECT, HEDGE_SUMMARY
from ..loan_book import defaults
from ..stored_run import Row, StoredRun
from ..text_table import percent, price

_OBJECTIVES = {"ratio": "For the worst capital ratio", "raroc": "For return on economic capital"}
_FIGURES = {
    "ratio": {"worst_ratio_after_cost": "worst ratio", "fx_charge": "FX charge"},
    "raroc": {"raroc": "RAROC", "economic_capital": "economic capital", "fx_charge": "FX charge"},
}


def lines(run: StoredRun) -> list[str]:
    return [line for summary in run.rows(HEDGE_SUMMARY) for line in _objective(run, summary)]


def _objective(run: StoredRun, summary: Row) -> list[str]:
    objective = summary["objective"]
    if summary["status"] in ("skipped", "infeasible"):
        return [f"{_OBJECTIVES[objective]}: {summary['status']}, as {summary['note']}"]
    rows = run.rows(HEDGE, objective=objective)
    trades = [
        f"{'buy' if row['trade_ccy'] > 0 else 'sell'} "
        f"{run.money(abs(row['trade_ccy']), row['currency'])} a year forward "
        f"at {price(row['strike'])}"
        for row in rows
        if row["trade_ccy"]
    ]
    cost = f"; dealing costs {run.money(summary['cost'])}" if trades else "no trade helps"
    effects = {row["figure"]: row for row in run.rows(HEDGE_EFFECT, objective=objective)}
    details = [
        _carry(run, rows),
        "; ".join(
            f"{label} {_change(run, effects[name])}"
            for name, label in _FIGURES[objective].items()
            if trades
        ),
        "; ".join(
            f"{side} position over capital {_change(run, effect)}"
            for side in ("long", "short")
            if trades and (effect := effects.get(f"{side}_position_share")) and effect["after"]
        ),
        f"held back by {summary['binding']}" if summary["binding"] else "no limit binds",
        "; ".join(
            f"assumed for {row['currency']}: {row['assumed']}" for row in rows if row["assumed"]
        ),
        summary["note"],
        _without_defaults(run) if objective == "raroc" else None,
    ]
    heading = f"{_OBJECTIVES[objective]}: {' and '.join(trades)}{cost}"
    return [heading, *(f"  {detail}" for detail in details if detail)]


def _without_defaults(run: StoredRun) -> str | None:
    if (found := defaults(run)) and found.are_grave:
        return f"RAROC leaves out the {percent(found.share, 1)} of the book that is in default"
    return None


def _carry(run: StoredRun, trades: list[Row]) -> str | None:
    if not (carry := sum(trade.get("carry") or 0.0 for trade in trades)):
        return None
    verb = "costs" if carry > 0 else "earns"
    return f"its carry {verb} {run.money(abs(carry))} if exchange rates stay as they are"


def _change(run: StoredRun, effect: Row) -> str:
    shown = percent if effect["unit"] == FRACTION else run.money
    return f"from {shown(effect['before'])} to {shown(effect['after'])}"
