"""`[crisis]`: economic capital under currency crises."""

from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from ..bounds import Number
from .fields import (
    ByCurrency,
    Confidence,
    Correlation,
    Day,
    Depreciation,
    Few,
    PositiveShare,
    Seed,
    Several,
    Share,
)
from .section import Section


class Country(Section):
    probability: Share | None = None
    """The chance of a crisis within the year; otherwise 5%, marked as assumed. 0 rules it out."""
    depreciation: Depreciation | None = None
    """The rise in the price of other currencies in that crisis; otherwise 60%, marked likewise."""


class Period(Section):
    start: Day
    """The first day whose return is left out."""
    end: Day
    """The last."""

    @model_validator(mode="after")
    def _runs_forwards(self) -> Self:
        if self.end < self.start:
            raise ValueError("end must not come before start")
        return self


class Crisis(Section):
    currency: ByCurrency[Country] = {}
    """By currency, a crisis of its own country. The bank's own has one even if it is not listed."""
    correlation: Share = 0.3
    """Contagion: the correlation between two countries' crisis variables."""
    credit_link: Correlation = 0.5
    """The correlation between the credit factor and the local country's crisis variable."""
    confidence: Annotated[Few[Confidence], Field(min_length=1)] = [0.99, 0.999]
    """The confidence levels. Hedging, limits and the summary use the highest."""
    history_years: Annotated[int, Number(1, 100)] = 5
    """How far back the days are drawn from that make up a simulated year."""
    exclude: Several[Period] = []
    """Periods whose days are not drawn, so that a past crisis is not counted twice."""
    scenarios: Annotated[int, Number(1000, 5_000_000)] = 100_000
    """How many years are simulated."""
    target_error: PositiveShare = 0.02
    """The run warns when a VaR's relative standard error is above this."""
    seed: Seed = 1
    """Fixes the random numbers of the simulation."""
    listed: Annotated[int, Number(1, 10_000)] = 20
    """How many of the worst years, and of the borrowers behind a reverse stress, are stored."""

    @field_validator("confidence")
    @classmethod
    def _lowest_first(cls, levels: list[float]) -> list[float]:
        return sorted(set(levels))
