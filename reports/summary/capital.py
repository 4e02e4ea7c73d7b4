from collections.abc import Sequence

from ...warehouse.datasets import LOANS
from ...warehouse.tables.capital_stress import CAPITAL_DOWNGRADE, CAPITAL_STRESS, CAPITAL_TIERS
from ..stored_run import Row, StoredRun, is_below
from ..text_table import aligned, percent, printable, whole
from ..views import rate_shift_mark

_TIERS = {"tier1": "Tier 1", "cet1": "CET1"}


def lines(run: StoredRun) -> list[str]:
    minimum, rows = run.setting("bank", "minimum_ratio"), run.rows(CAPITAL_STRESS)
    table = ratio_table(rows, minimum)
    if table and not run.has(LOANS.name):
        table.append("There is no loan book, so borrowers' losses are left out")
    if shifted := [it["scenario"] for it in rows if rate_shift_mark(run, it["scenario"])]:
        table.append(
            f"Interest rates move in {printable(', '.join(shifted))}: higher dollar rates lower "
            "the option's value, though borrowers are no safer"
        )
    if any(row["mismatch_loss"] for row in rows):
        table.append(
            "Borrowers' loss is net of provisions and caps terms at "
            f"{run.setting('mismatch', 'horizon_days')} days, unlike the mismatch's value"
        )
    for row in run.rows(CAPITAL_TIERS):
        if row["tier"] in _TIERS:
            table.append(_tier_line(row, rows))
    return table + [
        f"{row['scenario']} through downgrades instead: {percent(row['ratio'])}, with "
        f"{run.money(row['provision_loss'])} of new provisions"
        + (f"; below {minimum * 100:g}%" if is_below(row["ratio"], minimum) else "")
        for row in run.rows(CAPITAL_DOWNGRADE)
    ]


def _tier_line(tier: Row, scenarios: Sequence[Row]) -> str:
    said, minimum = f"{_TIERS[tier['tier']]} is {percent(tier['ratio'])}", tier["minimum"]
    if minimum is None:
        return said
    said += f", against {minimum * 100:g}% ({tier['with_buffers'] * 100:g}% with buffers)"
    short = [it["scenario"] for it in scenarios if is_below(it[f"{tier['tier']}_ratio"], minimum)]
    return f"{said}; below the minimum in {', '.join(short)}" if short else said


def ratio_table(rows: Sequence[Row], minimum: float) -> list[str]:
    """Lay out rows of `capital_stress`."""
    if not rows:
        return []
    losses, without = {"mismatch_loss": "borrowers' loss"}, "ratio without it"
    if any(row.get("defaulted_loss") for row in rows):
        losses["defaulted_loss"], without = "loss in default", "ratio without them"
    header = ("scenario", "move", "FX gain", *losses.values(), without, "ratio", "")
    body = [
        (
            row["scenario"],
            _move(row["depreciation"]),
            whole(row["fx_gain"]),
            *(whole(row[name]) for name in losses),
            percent(row["ratio_without_mismatch"]),
            percent(row["ratio"]),
            f"below {minimum * 100:g}%" if is_below(row["ratio"], minimum) else "",
        )
        for row in rows
    ]
    return aligned([header, *body])


def _move(depreciation: float | None) -> str:
    return "mixed" if depreciation is None else f"{round(100 * depreciation, 1):+zg}%"
