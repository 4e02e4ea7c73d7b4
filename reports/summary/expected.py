"""Each scenario's lowest ratio beside the other two views, and expected credit loss."""

from ...warehouse.tables.expected import CAPITAL_PLAN, ECL
from ..stored_run import StoredRun
from ..text_table import aligned, percent, whole

_HEADER = ("scenario", "lowest ratio", "month", "capital short", "option view", "supervisor's")


def lines(run: StoredRun) -> list[str]:
    said = []
    if plans := run.rows(CAPITAL_PLAN):
        body = [
            (
                row["scenario"],
                percent(row["lowest_ratio"]),
                str(row["lowest_month"]),
                whole(row["shortfall"]),
                percent(row["option_ratio"]),
                percent(row["supervisor_ratio"]),
            )
            for row in plans
        ]
        said += aligned([_HEADER, *body])
        said += dict.fromkeys(f"Assumed: {row['assumed']}" for row in plans if row["assumed"])
    if run.rows(ECL):
        loss, held = (run.money(run.total(ECL, name)) for name in ("ecl", "provision"))
        said.append(f"Expected credit loss {loss}, against provisions of {held}")
    return said
