import math

from ...warehouse.declarations import FRACTION, LOCAL_MONEY
from ...warehouse.tables.capital import LIMITS, RULES
from ..figures import figure_rows, is_beyond_search, left_out
from ..stored_run import Row, StoredRun
from ..text_table import aligned, percent

_WORST_FIRST = ("breach", "warning", "ok")


def lines(run: StoredRun) -> list[str]:
    limits = figure_rows(run, LIMITS)
    measured = [row for status in _WORST_FIRST for row in limits if row["status"] == status]
    table = aligned([_cells(run, row) for row in measured], left=6)
    if missing := [row["name"] for row in limits if row["status"] == "not_measured"]:
        table.append(f"Not measured: {', '.join(missing)}")
    table += [
        f"{row['name']} is measured without {absent} data"
        for row in measured
        if (absent := left_out(run, row["name"]))
    ]
    return [*table, *_rules(run)]


def _cells(run: StoredRun, row: Row) -> tuple[str, ...]:
    bound = "at least" if row["higher_is_safer"] else "at most"
    return (
        "BREACH" if row["status"] == "breach" else row["status"],
        row["name"],
        _value(run, row),
        f"{bound} {_amount(run, row['threshold'], row['unit'])}",
        "" if row["use"] is None else f"{percent(row['use'], 0)} used",
        "unverified rule" if row["standing"] == "unverified" else "",
    )


def _value(run: StoredRun, row: Row) -> str:
    if row["value"] == math.inf:
        return "unbounded"
    amount = _amount(run, row["value"], row["unit"])
    return f"over {amount}" if is_beyond_search(row["name"], row["value"]) else amount


def _amount(run: StoredRun, amount: float, unit: str) -> str:
    if unit == LOCAL_MONEY:
        return run.money(amount)
    return percent(amount) if unit == FRACTION else f"{amount:,g}"


def _rules(run: StoredRun) -> list[str]:
    rules = run.rows(RULES, overridden=False)
    if not (unverified := sum(rule["standing"] == "unverified" for rule in rules)):
        return []
    pack = run.setting("bank", "rules")
    return [
        f"Rules ({pack}): {unverified} of {len(rules)} values are unverified: see results.rules"
    ]
