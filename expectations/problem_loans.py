"""The history of problem loans."""

from ..settings.messages import Message
from ..settings.sections import Settings
from ..warehouse.datasets import PROBLEM_LOANS
from .rules import Rule, declared, fraction, unique


def suite(settings: Settings | None) -> list[Rule]:
    return [
        *declared(PROBLEM_LOANS),
        fraction("share", 0, 1),
        unique("currency", "date", reason=Message("different_share")),
    ]
