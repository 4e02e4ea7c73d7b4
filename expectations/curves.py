"""Interest rates. They may be negative, and overnight ones have passed 200%."""

from ..settings.messages import Message
from ..settings.sections import Settings
from ..warehouse.datasets import CURVES
from .rules import Rule, between, declared, fraction, unique


def suite(settings: Settings | None) -> list[Rule]:
    return [
        *declared(CURVES),
        between("tenor_days", 1, 36_600),
        fraction("rate", -1, 10, open_below=True),
        unique("currency", "tenor_days", "date", reason=Message("different_rate")),
    ]
