"""Price and wage indices."""

from ..settings.messages import Message
from ..settings.sections import Settings
from ..warehouse.datasets import INDICES
from .rules import Rule, declared, positive, unique


def suite(settings: Settings | None) -> list[Rule]:
    return [
        *declared(INDICES),
        positive("value"),
        unique("currency", "kind", "date", reason=Message("different_value")),
    ]
