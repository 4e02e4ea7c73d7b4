"""Merton's (1976) jump diffusion: lognormal jumps."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from ..arrays import Floats, checked, floats
from .poisson import count_limit


@dataclass(frozen=True)
class Merton:
    """A diffusion with `intensity` jumps a year, each multiplying the rate by e^Y.

    Y is normal, with mean `jump_mean` and standard deviation `jump_sd`.
    """

    volatility: ArrayLike
    intensity: ArrayLike
    jump_mean: ArrayLike
    jump_sd: ArrayLike

    def __post_init__(self) -> None:
        checked("volatility", self.volatility, at_least=0)
        checked("intensity", self.intensity, at_least=0)
        checked("jump_mean", self.jump_mean)
        checked("jump_sd", self.jump_sd, at_least=0)

    def _jump_drift(self) -> Floats:
        return floats(self.intensity) * np.expm1(
            floats(self.jump_mean) + floats(self.jump_sd) ** 2 / 2
        )

    def _in_foreign_measure(self) -> "Merton":
        return Merton(
            self.volatility,
            intensity=floats(self.intensity) + self._jump_drift(),
            jump_mean=floats(self.jump_mean) + floats(self.jump_sd) ** 2,
            jump_sd=self.jump_sd,
        )

    def _tail(self, level: Floats, diffusion_sd: Floats, years: Floats) -> Floats:
        """Σₙ Poisson(n; λT) · Φ((nμ − level) / √(σ²T + nδ²)): given n jumps, all is normal."""
        expected = floats(self.intensity) * years
        mean, variance = floats(self.jump_mean), floats(self.jump_sd) ** 2
        # In logarithms, because e^(−λT) alone underflows when jumps are frequent.
        log_chance, log_expected = -expected, np.log(np.maximum(expected, 1e-300))
        tail, diffusion_variance = floats(0.0), diffusion_sd**2
        for jumps in range(count_limit(expected)):
            total_sd = np.sqrt(diffusion_variance + jumps * variance)
            tail = tail + np.exp(log_chance) * ndtr((jumps * mean - level) / total_sd)
            log_chance = log_chance + (log_expected - math.log(jumps + 1))
        return tail
