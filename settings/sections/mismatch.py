"""`[mismatch]`: pricing the option inside mismatched loans."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from .section import CurrencyOrPair, Days, Depreciation, Section, Share


class MertonJumps(Section):
    intensity: Annotated[float, Field(ge=0, le=1000)]
    """Jumps a year."""
    jump_mean: Annotated[float, Field(ge=-2, le=2)]
    """The mean of a jump in the rate's logarithm."""
    jump_sd: Annotated[float, Field(ge=0, le=2)]
    """Its standard deviation."""


class KouJumps(Section):
    intensity: Annotated[float, Field(ge=0, le=1000)]
    """Jumps a year."""
    up_probability: Share
    """The chance that a jump is upwards."""
    up_rate: float
    """One over the mean size of a jump up; above 1."""
    down_rate: Annotated[float, Field(gt=0)]
    """One over the mean size of a jump down."""

    @field_validator("up_rate")
    @classmethod
    def _has_a_mean(cls, up_rate: float) -> float:
        if up_rate <= 1:
            raise ValueError("must be above 1: otherwise the mean jump is infinite")
        return up_rate


class PinnedParameters(Section):
    volatility: Annotated[float, Field(ge=0, le=5)] | None = None
    """The diffusion's yearly volatility, in place of the `sma` estimate. VaR ignores it."""
    merton: MertonJumps | None = None
    kou: KouJumps | None = None


class Mismatch(Section):
    model: Literal["black_scholes", "merton", "kou"] = "merton"
    """The headline model."""
    horizon_days: Days = 360
    """Caps loans' terms in stresses."""
    open_ended_days: Days = 360
    """The term of a loan with no maturity."""
    assumed_tolerances: Annotated[list[Depreciation], Field(min_length=1)] = [0.0, 0.2, 0.6]
    """Mixed equally for a borrower with no known tolerance."""
    currency: dict[CurrencyOrPair, PinnedParameters] = {}
