"""`[crisis]`: economic capital under currency crises."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from ..bounds import DEPRECIATION, Number
from ..strictness import strictness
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
    """The chance of a crisis within the year; 0 rules it out. Otherwise 5%, or 4% with a
    historical depreciation, marked as assumed."""
    depreciation: Depreciation | Literal["historical"] | None = None
    """The rise in the price of other currencies in that crisis; otherwise 60%, marked likewise.
    `"historical"` draws it as in past crises: at least 30%, and 71% on average."""

    @field_validator("depreciation", mode="before")
    @classmethod
    def _number_or_historical(cls, written: Any) -> Any:
        """Give one error, where the union would give one for each of its members."""
        if written is None or strictness().stored:
            return written
        if isinstance(written, str) and not any(map(str.isdigit, written)):
            if written.strip().lower() != "historical":
                raise ValueError(f'"{written}" is neither "historical" nor a number such as 0.6')
            return "historical"
        return DEPRECIATION.read(written)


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
    drift: Literal["forward", "calm"] = "forward"
    """Which years average the forward: all of them, or the calm ones, with crises on top."""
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
