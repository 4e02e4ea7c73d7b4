"""What actions do besides their purpose: pass a limit, or move an estimate."""

from contextlib import suppress

import pandas as pd

from ..tasks.capital.neutral_position import neutral_position
from ..tasks.engine.nodes import Skipped
from ..tasks.market.positions import positions
from ..tasks.state.credit.ratings import RatingModel
from ..tasks.state.credit.segments import SegmentFactors
from ..tasks.state.expected.response import DefaultResponse
from ..tasks.state.limits import limits_in_force
from .published import AskedBank

POSITION_ANALYSES = (positions, neutral_position)
_ROUNDING, _NOTICED = 1e-9, 0.01


def limits_passed(before: AskedBank, after: AskedBank) -> pd.DataFrame:
    """List the position limits that the actions take, or push further, past their thresholds."""
    limits, rows = limits_in_force(before.settings), []
    figures = [it for node in POSITION_ANALYSES for it in node.figures if it.name in limits]
    for figure in figures if after is not before else ():
        with suppress(Skipped):
            threshold, old, new = (
                limits[figure.name].threshold,
                before.get(figure),
                after.get(figure),
            )
            if new > max(threshold, old) * (1 + _ROUNDING):
                rows.append((figure.name, threshold, old, new))
    return pd.DataFrame(rows, columns=["figure", "threshold", "before", "after"])


def estimates_moved(before: AskedBank, after: AskedBank) -> pd.DataFrame:
    """List the estimates that differ on the changed book, the largest change first."""
    rows = pd.DataFrame({"before": _estimates(before), "after": _estimates(after)}, dtype=float)
    change = (rows["after"] / rows["before"] - 1).abs().sort_values(ascending=False)
    return rows.loc[change.index[change > _NOTICED]].reset_index(names="estimate")


def _estimates(bank: AskedBank) -> dict[str, float]:
    found = {}
    with suppress(Skipped):
        found |= {f"the PD of {it}": x for it, x in bank.get(RatingModel).states["pd"].items()}
        for cell in bank.get(SegmentFactors).cells.itertuples():
            kind = "mismatched" if cell.mismatched else "matched"
            found[f"the PD factor of {kind} borrowers in {cell.segment}"] = cell.factor
        fit = bank.get(DefaultResponse).fit
        found |= {f"the {term} sensitivity": it.value for term, it in vars(fit).items()}
    return found
