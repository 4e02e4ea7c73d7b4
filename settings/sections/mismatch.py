"""`[mismatch]`: pricing the option inside mismatched loans."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from ..bounds import Entries, Fraction, Number, rate
from .fields import ByName, CurrencyOrPair, Days, Rate, RiskWeight, Several, Share
from .section import Section


class MertonJumps(Section):
    intensity: Annotated[float, Number(0, 1000)]
    """Jumps a year."""
    jump_mean: Annotated[float, Fraction(-2, 2)]
    """The mean of a jump in the rate's logarithm."""
    jump_sd: Annotated[float, Fraction(0, 2)]
    """Its standard deviation."""


class KouJumps(Section):
    intensity: Annotated[float, Number(0, 1000)]
    """Jumps a year."""
    up_probability: Share
    """The chance that a jump is upwards."""
    up_rate: Annotated[float, Number(0, 10**6, above=True)]
    """One over the mean size of a jump up; above 1."""
    down_rate: Annotated[float, Number(0, 10**6, above=True)]
    """One over the mean size of a jump down."""

    @field_validator("up_rate")
    @classmethod
    def _has_a_mean(cls, up_rate: float) -> float:
        if up_rate <= 1:
            raise ValueError("must be above 1: otherwise the mean jump is infinite")
        return up_rate


class CurrencyModel(Section):
    volatility: Annotated[float, rate(0, 5)] | None = None
    """The diffusion's yearly volatility, in place of the `sma` estimate. VaR ignores it."""
    merton: MertonJumps | None = None
    kou: KouJumps | None = None
    doubling_chance: Annotated[float, Fraction(1e-6, 0.25)] | None = None
    """Sets jumps that are not pinned from the chance that one more than doubles the rate."""
    fit: bool = False
    """Sets jumps that are not pinned by maximum likelihood. A calm history holds no crisis."""

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        if self.fit and self.doubling_chance is not None:
            raise ValueError("give fit or doubling_chance, not both")
        return self


class Mismatch(Section):
    model: Literal["black_scholes", "merton", "kou"] = "merton"
    """The headline model."""
    horizon_days: Days = 360
    """Caps loans' terms in stresses."""
    open_ended_days: Days = 360
    """The term of a loan with no maturity."""
    rating_tolerances: ByName[Rate] = {}
    """By rating, the depreciation that a borrower who states nothing can bear."""
    commercial_ratings: Several[str] = []
    """The ratings whose tolerance holds for commercial debtors alone, and not for households. A
    tolerance that the bank writes itself holds for all, unless it writes this list too."""
    segment_tolerances: ByName[Rate] = {}
    """The same by `segment`, for a borrower whose rating has none."""
    assumed_tolerances: Annotated[Several[Rate], Field(min_length=1)] = [0.0, 0.2, 0.6]
    """Mixed equally for a borrower with no known tolerance."""
    index: Literal["prices", "wages"] = "prices"
    """The kind of local index, in `indices`, that borrowers' incomes and strikes follow."""
    income_growth: Rate | None = None
    """The yearly growth of local earners' nominal income from today, which raises their strikes;
    otherwise the index's in its last twelve months, marked as assumed. With no index, it also
    applies to the past, and is otherwise zero."""
    total_loss_move: Annotated[float, Fraction(0, 1, above=True, below=True)] = 0.12
    """The adverse move at which total loss is measured."""
    foreign_loan_weight: RiskWeight | None = None
    """The risk weight behind foreign-currency loans' required capital; else the balance's."""
    currency: Annotated[dict[CurrencyOrPair, CurrencyModel], Entries(200)] = {}
    """By foreign currency or pair, what is pinned in its model."""
