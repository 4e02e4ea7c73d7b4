"""The years that a credit simulation goes through."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Integers

_BAD_YEAR = -2.5


@dataclass(frozen=True, eq=False)
class Scenarios:
    """A scenario carries all its own randomness, so it plays the same alone or in any batch."""

    factors: Floats
    """Y, by scenario and sector."""
    streams: NDArray[np.uint64]
    """The seed of the borrowers' own luck."""
    pool_shocks: Floats
    """A standard normal: the luck of the pooled borrowers."""
    weights: Floats
    """In proportion to the scenario's probability."""

    def __len__(self) -> int:
        return len(self.weights)

    def __getitem__(self, chosen: slice | Integers) -> "Scenarios":
        return Scenarios(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def __add__(self, more: "Scenarios") -> "Scenarios":
        names = [field.name for field in fields(self)]
        return Scenarios(*(np.concatenate([getattr(self, n), getattr(more, n)]) for n in names))


def draw_scenarios(count: int, factor_correlations: Floats, seed: int | Sequence[int]) -> Scenarios:
    """Draw the economy's factor from N(0, 1) or, half the time, from N(μ, 1) with μ = −2.5.

    The weight φ(z)/(½φ(z) + ½φ(z − μ)) undoes the bias. Some three scenarios in ten then fall
    in the worst 1% of years, and no weight is above two.
    """
    random = np.random.default_rng(seed)
    economy = random.standard_normal(count) + _BAD_YEAR * random.integers(2, size=count)
    weights = 2 / (1 + np.exp(_BAD_YEAR * economy - _BAD_YEAR**2 / 2))
    return scenarios_given(economy, factor_correlations, seed, weights)


def scenarios_given(
    economy: Floats,
    factor_correlations: Floats,
    seed: int | Sequence[int],
    weights: Floats | None = None,
) -> Scenarios:
    """Complete given values of the economy's factor Z, with sectors' factors β·Z + √(1 − β²)·η.

    What is drawn here is independent of anything drawn by `default_rng(seed)`.
    """
    [random], count, beta = np.random.default_rng(seed).spawn(1), len(economy), factor_correlations
    streams = random.integers(2**64, size=count, dtype=np.uint64)
    pool_shocks = random.standard_normal(count)
    own = random.standard_normal((count, len(beta)))
    factors = beta * economy[:, None] + np.sqrt(1 - beta**2) * own
    return Scenarios(factors, streams, pool_shocks, np.ones(count) if weights is None else weights)
