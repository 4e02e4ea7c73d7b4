"""Rating history."""

from ..settings.messages import Message
from ..settings.sections import Settings
from ..warehouse.datasets import RATINGS
from .rules import Rule, declared, on_the_scale, unique, warning


def suite(settings: Settings | None) -> list[Rule]:
    return [
        *declared(RATINGS),
        *on_the_scale(settings),
        warning(unique("date", "obligor_id", reason=Message("two_ratings_that_day"))),
    ]
