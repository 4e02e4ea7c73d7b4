"""`[weights]`: what loan-to-value, default and mismatch do to `credit.standardised_weights`."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from ..bounds import Number, rate
from .fields import Few, RiskWeight, Share
from .section import Section


class DefaultedWeights(Section):
    weight: RiskWeight = 1.5
    """The weight of a loan in default."""
    provisioned_from: Share = 0.2
    """The share of it that must be provisioned for it to take the next."""
    provisioned_weight: RiskWeight = 1.0
    """Its weight then."""
    mortgage_weight: RiskWeight = 1.0
    """That of a mortgage in default, whatever its provision."""


class UnhedgedWeights(Section):
    multiplier: Annotated[float, Number(1, 10)] = 1.5
    """On the weight of a household's loan in a currency that it does not earn."""
    weight_cap: RiskWeight = 1.5
    """The most that this may raise a weight to."""
    hedged_below: Share = 0.9
    """The `hedged_share` below which it applies."""


class Weights(Section):
    mortgage_ltvs: Few[Annotated[float, rate(0, above=True)]] = [0.5, 0.6, 0.8, 0.9, 1.0]
    """The top of each band of loan-to-value, in rising order. A band includes its top."""
    mortgage: Annotated[Few[RiskWeight], Field(min_length=1)] = [0.2, 0.25, 0.3, 0.4, 0.5, 0.7]
    """A mortgage's weight in each band, and then above the last."""
    defaulted: DefaultedWeights = DefaultedWeights()
    unhedged: UnhedgedWeights = UnhedgedWeights()

    @model_validator(mode="after")
    def _has_a_weight_for_each_band(self) -> Self:
        if self.mortgage_ltvs != sorted(set(self.mortgage_ltvs)):
            raise ValueError("mortgage_ltvs must rise from each band to the next")
        if len(self.mortgage) != len(self.mortgage_ltvs) + 1:
            raise ValueError(
                f"mortgage needs {len(self.mortgage_ltvs) + 1} weights: one for each band of "
                "mortgage_ltvs, and one above the last"
            )
        return self
