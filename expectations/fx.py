"""Exchange rates. Jumps are not judged here: each run screens the stored series."""

from ..settings.messages import Message
from ..settings.sections import Settings
from ..warehouse.datasets import FX
from .rules import Rule, declared, differs, positive, unique


def suite(settings: Settings | None) -> list[Rule]:
    return [
        *declared(FX),
        positive("rate"),
        differs("quote", "base"),
        unique("base", "quote", "source", "date", reason=Message("different_rate")),
    ]
