"""Borrowers."""

from ..settings.messages import Message
from ..settings.sections import Settings
from ..warehouse.datasets import OBLIGORS
from .rules import (
    Rule,
    between,
    declared,
    fraction,
    not_after,
    not_negative,
    positive,
    unique,
    warning,
)


def suite(settings: Settings | None) -> list[Rule]:
    return [
        *declared(OBLIGORS),
        unique("as_of", "obligor_id"),
        *borrower_rules(),
    ]


def borrower_rules() -> list[Rule]:
    """Return the rules for the columns that a loan may carry too."""
    return [
        fraction("max_depreciation", -1, 10, open_below=True),
        warning(not_after("assessed_on", "as_of", Message("after_snapshot"))),
        positive("breakeven_rate"),
        fraction("asset_volatility", 0, 10),
        fraction("equity_volatility", 0, 10),
        between("asset_fx_correlation", -1, 1),
        fraction("spread", -1, 10),
        fraction("hedged_share", 0, 1),
        *map(not_negative, ("debt_capacity", "assets", "debt", "equity", "turnover")),
        *map(not_negative, ("local_costs", "foreign_costs")),
    ]
