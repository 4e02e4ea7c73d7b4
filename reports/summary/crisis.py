"""Economic capital at the highest confidence, and the exchange rate at which the bank breaks."""

from ...warehouse.tables.crisis import (
    ECONOMIC_CAPITAL,
    ECONOMIC_CAPITAL_UNBOOKED,
    REVERSE_STRESS,
    REVERSE_STRESS_BORROWERS,
)
from ..stored_run import Row, StoredRun
from ..text_table import aligned, percent, price, printable, whole

_AMOUNTS = ("expected_loss", "var", "es", "capital", "standard_error")
_BORROWERS = 3


def economic_capital(run: StoredRun) -> list[str]:
    if not (levels := [row["confidence"] for row in run.rows(ECONOMIC_CAPITAL)]):
        return []
    rows = run.rows(ECONOMIC_CAPITAL, confidence=max(levels))
    booked = {row["risk"]: row["var"] for row in rows}
    unbooked = [
        row | {"risk": f"{row['risk']}, with unbooked"}
        for row in run.rows(ECONOMIC_CAPITAL_UNBOOKED, confidence=max(levels))
        if row["var"] != booked[row["risk"]]
    ]
    heading = (
        f"One year, {100 * max(levels):g}%",
        "expected loss",
        "VaR",
        "ES",
        "capital",
        "VaR's error",
    )
    table = [(row["risk"], *(whole(row[name]) for name in _AMOUNTS)) for row in rows + unbooked]
    drift = "The drift is the market's: rates average their forwards"
    if run.has_calm_drift:
        drift = "Rates average their forwards in calm years, and crises come on top"
    said = [*aligned([heading, *table]), drift]
    if "joint_expected" in booked:
        said.append("joint_expected has more defaults in place of the mismatch, and may pass joint")
    headline = [row for row in rows if row["risk"] != "joint_expected"][-1]
    for label, column in ("Note", "note"), ("Assumed", "assumed"):
        if text := headline[column]:
            said.append(f"{label}: {text}")
    return said


def reverse_stress(run: StoredRun) -> list[str]:
    rows = {row["target"]: row for row in run.rows(REVERSE_STRESS)}
    if not rows:
        return []
    breach = rows["minimum_ratio"]
    said = [
        f"The ratio reaches its minimum of {100 * breach['threshold']:g}% {_where(run, breach)}",
        f"Capital runs out {_where(run, rows['zero_capital'])}",
    ]
    if run.has_no_ratio:
        said[0] = "There are no risk-weighted assets, and so no ratio"
    if losers := run.rows(REVERSE_STRESS_BORROWERS, target="minimum_ratio")[:_BORROWERS]:
        shares = (f"{printable(row['obligor_id'])} ({percent(row['share'], 1)})" for row in losers)
        said.append(
            f"Loans lose {run.money(breach['mismatch_loss'])} at the minimum, "
            f"most of all those of {', '.join(shares)}"
        )
    return said


def _where(run: StoredRun, row: Row) -> str:
    if row["depreciation"] is None:
        return "at no depreciation up to +1,000%"
    if row["depreciation"] == 0:
        return "already, at today's rates"
    pair = f"{row['currency']}/{run.setting('bank', 'currency')}"
    return f"at {pair} {price(row['rate'])}, {row['depreciation']:+.1%} from {price(row['spot'])}"
