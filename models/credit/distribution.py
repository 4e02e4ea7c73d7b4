"""Loss distributions. Losses are positive, in the unit of the exposures."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from ..arrays import Floats, checked

_ROUNDING = 1e-12  # of a running sum of probabilities


@dataclass(frozen=True, eq=False)
class LossDistribution:
    """Outcomes, in any order, and their probabilities, which add up to one."""

    losses: Floats
    probabilities: Floats

    @property
    def mean(self) -> float:
        return float(np.sum(self.losses * self.probabilities))

    @property
    def sd(self) -> float:
        return float(np.sqrt(np.sum((self.losses - self.mean) ** 2 * self.probabilities)))

    def var(self, confidence: ArrayLike) -> Any:
        """Return the smallest loss x with P(loss ≤ x) ≥ c, for one c or an array of them."""
        levels = checked("confidence", confidence, above=0, at_most=1 - _ROUNDING)
        losses, below = self._cumulative
        return losses[np.searchsorted(below[:-1], levels - _ROUNDING)]

    def es(self, confidence: ArrayLike) -> Any:
        """Return the mean of the worst 1 − c: VaR + E[max(loss − VaR, 0)]/(1 − c)."""
        var = self.var(confidence)
        excess = np.maximum(self.losses - var[..., None], 0) * self.probabilities
        return var + excess.sum(axis=-1) / (1 - np.asarray(confidence))

    def tail_weights(self, confidence: float) -> Floats:
        """Return each outcome's weight in ES. Those equal to VaR share what the worse leave."""
        var, tail = self.var(confidence), 1 - confidence
        beyond = self.probabilities * (self.losses > var)
        boundary = self.probabilities * (self.losses == var)
        return (beyond + boundary * max(tail - beyond.sum(), 0) / boundary.sum()) / tail

    @cached_property
    def _cumulative(self) -> tuple[Floats, Floats]:
        order = np.argsort(self.losses)
        # Summed from the worst loss down, so that the tail keeps its digits.
        above = np.cumsum(self.probabilities[order][::-1])[::-1]
        return self.losses[order], 1 - np.append(above[1:], 0)


class SimulatedLosses(LossDistribution):
    """Independent scenarios, with probabilities in proportion to their weights."""

    @classmethod
    def weighted(cls, losses: Floats, weights: Floats) -> "SimulatedLosses":
        return cls(losses, weights / weights.sum())

    def standard_error(self, confidence: float) -> float:
        """Return the standard error of VaR.

        The estimated tail probability has the variance s² = Σ pᵢ²·(1[i in the tail] − (1 − c))².
        So VaR comes out at or below the loss x with probability Φ((F(x) − c)/s), and this is the
        deviation of that law. It needs no density, so it also holds for a book of a few loans.
        """
        tail = 1 - confidence
        in_tail = self.tail_weights(confidence) * tail
        variance = np.sum(self.probabilities * (in_tail * (1 - 2 * tail)))
        variance += tail**2 * np.sum(self.probabilities**2)
        losses, below = self._cumulative
        reached = ndtr((below[:-1] - confidence) / np.sqrt(variance))
        chances = np.diff(reached, prepend=0, append=1).clip(min=0)
        return LossDistribution(losses - self.var(confidence), chances).sd

    def es_standard_error(self, confidence: float) -> float:
        """Return √(Σ pᵢ²·(xᵢ − x̄)²), with x = max(loss − VaR, 0)/(1 − c)."""
        excess = np.maximum(self.losses - self.var(confidence), 0) / (1 - confidence)
        deviations = self.probabilities * (excess - np.sum(self.probabilities * excess))
        return float(np.sqrt(np.sum(deviations**2)))
