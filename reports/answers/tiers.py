"""What the total ratio hides: a narrower tier that is short, or that breaks first."""

from ...warehouse.tables.capital_stress import CAPITAL_TIERS
from ...warehouse.tables.crisis import REVERSE_STRESS
from ..report import Report
from ..stored_run import Row, is_below
from .reply import Reply


def short_today(report: Report) -> Reply | None:
    """Name the tier that is below its minimum, or else the one that is deepest in the buffers."""
    rows = [row for row in report.run.rows(CAPITAL_TIERS) if row["minimum"] is not None]
    for level in ("minimum", "with_buffers"):
        if short := [row for row in rows if is_below(row["ratio"], row[level])]:
            row = min(short, key=lambda row: row["surplus"])
            said = report.say(
                f"tiers.below_{level}",
                tier=report.say.term("tier", row["tier"]),
                ratio=report.show.percent(row["ratio"]),
                level=report.show.level(row[level]),
            )
            return Reply("bad" if level == "minimum" else "caution", said)
    return None


def breaks_first(report: Report, total: Row) -> str:
    """Say so if, in the view of this row of `reverse_stress`, a tier's minimum comes sooner."""
    row = report.run.row(REVERSE_STRESS, target=total["target"].replace("ratio", "tiers"))
    if row is None or row["depreciation"] is None:
        return ""
    is_sooner = total["depreciation"] is None or row["depreciation"] < total["depreciation"]
    return where_reached(report, "tiers.sooner", row) if is_sooner else ""


def where_reached(report: Report, sentence: str, row: Row) -> str:
    say, show, move = report.say, report.show, row["depreciation"]
    when = say("tiers.after", move=show.percent(move, 1)) if move else say("tiers.already")
    tier, level = say.term("tier", row["tier"]), show.level(row["threshold"])
    return say(sentence, tier=tier, level=level, when=when)
