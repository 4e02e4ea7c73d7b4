"""The loan book. A negative balance and an open-ended maturity are both valid."""

from ..settings.sections import Settings
from ..warehouse.datasets import LOANS
from .obligors import borrower_rules
from .rules import Rule, between, declared, fraction, not_negative, on_the_scale, unique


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
    ]
