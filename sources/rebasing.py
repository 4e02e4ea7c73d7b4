"""Flagging the jumps that a change of base leaves in an index."""

import numpy as np
import pandas as pd

from ..settings.messages import Message
from ..warehouse.datasets import INDICES
from .grid import Numbers, Positions

_FALL, _RISE = 0.05, 0.15


def index_warnings(new: pd.DataFrame, stored: pd.DataFrame | None = None) -> list[Message]:
    """Return a warning for each index that jumps to or from a `new` row, among those stored."""
    rows = pd.concat([new.assign(is_new=True), stored]).reindex(columns=[*INDICES.names, "is_new"])
    rows = rows.assign(date=pd.to_datetime(rows["date"]), kind=rows["kind"].fillna("prices"))
    rows = rows.drop_duplicates(list(INDICES.key)).sort_values("date")
    warnings = []
    for _, index in rows.groupby(["currency", "kind"]):
        days, values = index["date"].to_numpy("datetime64[D]"), index["value"].to_numpy()
        is_new = index["is_new"].notna().to_numpy()
        jumps = [
            Message("index_move", old=values[at - 1], new=values[at], day=days[at])
            for at in index_jumps(values, days.astype(int))[::-1]
            if is_new[at] or is_new[at - 1]
        ]
        if jumps:
            shown = Message.joined(jumps[:3])
            shown = Message("and_more", items=shown, more=len(jumps) - 3) if jumps[3:] else shown
            currency, kind = index.iloc[0][["currency", "kind"]]
            warnings.append(Message(f"index_of_{kind}_jumps", currency=currency, moves=shown))
    return warnings


def index_jumps(values: Numbers, days: Positions) -> Positions:
    """Return the positions at which a price or wage index jumps, as it does when its base changes.

    A move is judged against the pace of those around it, so steady inflation is no jump, however
    high. A new base nearly always starts lower, and prices seldom fall, so a small fall counts.
    """
    moves, months = np.diff(np.log(values)), np.maximum(np.diff(days) / 30.4, 1)
    pace = moves / months
    around = (np.r_[pace[max(at - 3, 0) : at], pace[at + 1 : at + 4]] for at in range(len(pace)))
    usual = np.array([np.median(each) if len(each) > 1 else 0.0 for each in around])
    excess = (moves - usual * months) / np.sqrt(months)
    falls = (excess < -_FALL) & (moves < -_FALL)
    return np.flatnonzero(falls | ((excess > _RISE) & (moves > _RISE))) + 1
