"""`[market]`: volatility and value at risk."""

from typing import Annotated, Literal

from pydantic import field_validator

from ..bounds import Entries, Number
from .fields import BusinessDays, Confidence, Correlation, Pair, PositiveShare, Seed, Share
from .section import Section, refuse_repeats

VarMethod = Literal[
    "parametric_sma",
    "parametric_ewma",
    "parametric_garch",
    "historical",
    "filtered_historical",
    "stressed",
    "monte_carlo",
]


class Market(Section):
    method: VarMethod = "historical"
    """The headline VaR, which drives limits, the summary and the `internal_model` charge."""
    confidence: Confidence = 0.99
    """The confidence level of VaR and ES."""
    horizon_days: BusinessDays = 10
    """The holding period."""
    window: Annotated[int, Number(2, 25_200)] = 252
    """Daily returns to estimate from. With fewer, VaR is skipped."""
    ewma_decay: PositiveShare = 0.94
    """How much of its weight a return keeps each day."""
    garch_window: Annotated[int, Number(100, 25_200)] = 1000
    """The most daily returns that GARCH is fitted to."""
    stressed_window: Annotated[int, Number(2, 25_200)] = 252
    """Daily returns in the worst period, which is sought in the whole history."""
    peg_volatility: Share = 0.01
    """A currency with less yearly volatility is flagged as pegged."""
    correlations: Annotated[dict[Pair, Correlation], Entries(1000)] = {}
    """Pinned correlations between two foreign currencies, such as `{ "USD/EUR" = 0.9 }`. They
    replace the `sma` and `ewma` estimates; a set that is impossible is mended, with a warning."""
    scenarios: Annotated[int, Number(1000, 10_000_000)] = 50_000
    """Simulated rates for Monte Carlo VaR and for the volatility of the capital ratio."""
    seed: Seed = 1
    """The seed of those simulations."""

    @field_validator("correlations")
    @classmethod
    def _names_each_pair_once(cls, pinned: dict[str, float]) -> dict[str, float]:
        for pair in pinned:
            if len(set(pair.split("/"))) == 1:
                raise ValueError(f'"{pair}" must name two different currencies')
        refuse_repeats("pair", ["/".join(sorted(pair.split("/"))) for pair in pinned])
        return pinned
