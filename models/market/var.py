"""Value at risk and expected shortfall. Positions and losses are in local money; a loss is > 0."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ..arrays import Floats


class TailRisk(NamedTuple):
    var: float
    es: float

    def over(self, days: int) -> "TailRisk":
        """Scale one-day figures to a horizon by √days."""
        return TailRisk(self.var * math.sqrt(days), self.es * math.sqrt(days))


def parametric_risk(positions: Floats, covariance: Floats, confidence: float) -> TailRisk:
    """Return VaR = z·σ and ES = φ(z)·σ/(1 − c), with σ = √(wᵀΣw) and a mean of zero."""
    sd = math.sqrt(max(float(positions @ covariance @ positions), 0.0))
    z = float(ndtri(confidence))
    density = math.exp(-(z**2) / 2) / math.sqrt(2 * math.pi)
    return TailRisk(z * sd, density * sd / (1 - confidence))


def historical_losses(positions: Floats, returns: Floats) -> Floats:
    """Return −Σ w·(eʳ − 1): what today's positions would have lost on each past day."""
    return -(np.expm1(returns) @ positions)


def empirical_risk(losses: Floats, confidence: float) -> TailRisk:
    """Return VaR and ES of equally likely losses.

    VaR is the smallest x with P(loss ≤ x) ≥ c. ES is the mean of the worst 1 − c, splitting the
    boundary outcome, which is VaR + E[max(loss − VaR, 0)]/(1 − c).
    """
    # Rounded first, since 100 × 0.55 is 55.00000000000001 in floating point.
    rank = math.ceil(round(len(losses) * confidence, 9))
    var = float(np.sort(losses)[rank - 1])
    excess = float(np.maximum(losses - var, 0.0).mean())
    return TailRisk(var, var + excess / (1 - confidence))
