"""Regulatory capital. An insolvent bank's is negative, so that only warns."""

from functools import partial

import pandas as pd

from ..settings.messages import Message
from ..settings.sections import Settings
from ..warehouse.datasets import CAPITAL
from .rules import Rule, declared, never, not_negative, positive, unique, warning

_NESTED = (("tier1", "capital"), ("cet1", "capital"), ("cet1", "tier1"))


def suite(settings: Settings | None) -> list[Rule]:
    return [
        *declared(CAPITAL),
        unique("as_of"),
        warning(positive("capital")),
        not_negative("other_rwa"),
        not_negative("foreign_capital"),
        *(_within(narrow, wide) for narrow, wide in _NESTED),
        *(
            never(partial(_is_a_ratio, tier), ("capital", tier), Message("tier_is_a_ratio"))
            for tier in ("tier1", "cet1")
        ),
    ]


def _within(narrow: str, wide: str) -> Rule:
    def is_above(rows: pd.DataFrame) -> pd.Series:
        # A tier 1 that is a ratio is at fault itself, and says nothing against CET1.
        return (rows[narrow] > rows[wide]) & ~_is_a_ratio(wide, rows)

    return never(is_above, ("capital", wide, narrow), Message("tiers_out_of_order", field=wide))


def _is_a_ratio(tier: str, rows: pd.DataFrame) -> pd.Series:
    """Returns often head a column of 12.76, or 0.1276, with the name of the tier."""
    return rows[tier].between(0, 100, inclusive="right") & (rows[tier] < rows["capital"] / 100)
