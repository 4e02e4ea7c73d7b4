"""`[response]`, `[projection]` and `[ecl]`: the expected view."""

from typing import Annotated

from pydantic import field_validator

from ..bounds import Number
from .fields import ByName, Share
from .section import Section

Sensitivity = Annotated[float, Number(0, 20)]


class Response(Section):
    general: Sensitivity | None = None
    """Pins how far the dollar's pressure moves every PD, on the probit scale; otherwise it is
    fitted to the bank's history, or 1, marked as assumed."""
    mismatch: Sensitivity | None = None
    """Pins how much further its own pressure moves a mismatched loan's; otherwise fitted, or 2."""


class Projection(Section):
    pass_through: Share = 0.25
    """The share of a depreciation that reaches incomes within a year, with no `index_path`."""
    tax: Share = 0.0
    """The share of a year's profit that is taxed."""
    payout: Share = 0.0
    """The share of the rest that is paid out."""


class Ecl(Section):
    weights: ByName[Share] = {}
    """By scenario, its weight in expected credit loss. They must add up to 1. Otherwise `base` has
    0.96, `deval_35` 0.02, `deval_60` 0.01 and `deval_100` 0.01, marked as assumed."""
    pd_multiple: Annotated[float, Number(1, 1000)] = 2.0
    """A loan is in stage 2 once its PD is this many times that of its `original_rating`."""

    @field_validator("weights")
    @classmethod
    def _add_up_to_one(cls, weights: dict[str, float]) -> dict[str, float]:
        if weights and abs(sum(weights.values()) - 1) > 1e-6:
            raise ValueError(f"they add up to {sum(weights.values()):.7g}, and must add up to 1")
        return weights
