"""The balance sheet."""

from ..settings.sections import Settings
from ..warehouse.datasets import BALANCE
from .rules import Rule, declared, fraction, not_negative, unique


def suite(settings: Settings | None) -> list[Rule]:
    return [
        *declared(BALANCE),
        unique("as_of", "currency"),
        not_negative("assets"),
        not_negative("liabilities"),
        fraction("risk_weight", 0, 12.5),
    ]
