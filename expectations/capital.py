"""Regulatory capital. An insolvent bank's is negative, so that only warns."""

from ..settings.sections import Settings
from ..warehouse.datasets import CAPITAL
from .rules import Rule, declared, not_negative, positive, unique, warning


def suite(settings: Settings | None) -> list[Rule]:
    return [
        *declared(CAPITAL),
        unique("as_of"),
        warning(positive("capital")),
        not_negative("other_rwa"),
    ]
