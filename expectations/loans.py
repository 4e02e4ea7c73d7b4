"""The loan book. A negative balance and an open-ended maturity are both valid."""

import pandas as pd

from ..settings.messages import Message
from ..settings.sections import Settings
from ..warehouse.datasets import LOANS
from .obligors import borrower_rules
from .rules import (
    Rule,
    between,
    declared,
    fraction,
    never,
    not_after,
    not_negative,
    on_the_scale,
    unique,
    warning,
)

_ROUNDING = 0.011


def suite(settings: Settings | None) -> list[Rule]:
    return [
        *declared(LOANS),
        unique("as_of", "loan_id"),
        *on_the_scale(settings),
        between("payment_months", 1, 1200),
        fraction("interest_rate", -1, 10, open_below=True),
        fraction("lgd", 0, 1),
        not_negative("provision"),
        not_negative("cash_collateral"),
        not_negative("days_past_due"),
        *borrower_rules(),
        *map(not_negative, ("collateral_value", "undrawn", "accrued_interest")),
        fraction("ccf", 0, 1),
        fraction("pd", 0, 1),
        fraction("risk_weight", 0, 12.5),
        between("stage", 1, 3),
        between("pooled_borrowers", 1, 100_000_000),
        *on_the_scale(settings, "original_rating"),
        warning(not_after("originated_on", "as_of", Message("after_snapshot"))),
        warning(never(_provision_exceeds_debt, ("balance", "provision"), Message("above_balance"))),
    ]


def _provision_exceeds_debt(loans: pd.DataFrame) -> pd.Series:
    owed = loans.filter(["balance", "accrued_interest", "undrawn"]).clip(lower=0).sum(axis=1)
    exceeds = loans["provision"] > owed + _ROUNDING
    if "provision_currency" in loans:
        exceeds &= loans["provision_currency"].fillna(loans["currency"]) == loans["currency"]
    return exceeds
