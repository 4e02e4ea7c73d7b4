from collections.abc import Sequence

from ...warehouse.tables.capital_stress import CAPITAL_DOWNGRADE, CAPITAL_STRESS
from ..stored_run import Row, StoredRun
from ..text_table import aligned, percent, whole


def lines(run: StoredRun) -> list[str]:
    minimum = run.setting("bank", "minimum_ratio")
    return ratio_table(run.rows(CAPITAL_STRESS), minimum) + [
        f"{row['scenario']} through downgrades instead: {percent(row['ratio'])}, with "
        f"{run.money(row['provision_loss'])} of new provisions"
        for row in run.rows(CAPITAL_DOWNGRADE)
    ]


def ratio_table(rows: Sequence[Row], minimum: float) -> list[str]:
    """Lay out rows of `capital_stress`."""
    if not rows:
        return []
    header = ("scenario", "move", "FX gain", "borrowers' loss", "ratio without it", "ratio", "")
    body = [
        (
            row["scenario"],
            "mixed" if row["depreciation"] is None else f"{row['depreciation']:+.0%}",
            whole(row["fx_gain"]),
            whole(row["mismatch_loss"]),
            percent(row["ratio_without_mismatch"]),
            percent(row["ratio"]),
            f"below {minimum * 100:g}%" if (row["ratio"] or 0) < minimum else "",
        )
        for row in rows
    ]
    return aligned([header, *body])
