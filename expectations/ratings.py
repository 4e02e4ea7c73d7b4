"""Rating history."""

from ..settings.sections import Settings
from ..warehouse.datasets import RATINGS
from .rules import Rule, declared, on_the_scale, unique, warning


def suite(settings: Settings | None) -> list[Rule]:
    return [
        *declared(RATINGS),
        *on_the_scale(settings),
        warning(
            unique(
                "date", "obligor_id", reason="has two ratings that day, and the worse counts: see"
            )
        ),
    ]
