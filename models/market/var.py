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


def parametric_contributions(positions: Floats, covariance: Floats, confidence: float) -> Floats:
    """Return Euler's parts of parametric VaR, z·wᵢ·(Σw)ᵢ/σ, which add up to it."""
    parts = positions * (covariance @ positions)
    if (variance := float(parts.sum())) <= 0:
        return np.zeros_like(parts)
    return float(ndtri(confidence)) * parts / math.sqrt(variance)


def var_rank(outcomes: int, confidence: float) -> int:
    """Return VaR's place among losses in rising order, counting from zero."""
    # Rounded first, since 100 × 0.55 is 55.00000000000001 in floating point.
    return math.ceil(round(outcomes * confidence, 9)) - 1


def empirical_risk(losses: Floats, confidence: float) -> TailRisk:
    """Return VaR and ES of equally likely losses.

    VaR is the smallest x with P(loss ≤ x) ≥ c. ES is the mean of the worst 1 − c, splitting the
    boundary outcome, which is VaR + E[max(loss − VaR, 0)]/(1 − c).
    """
    var = float(np.sort(losses)[var_rank(len(losses), confidence)])
    excess = float(np.maximum(losses - var, 0.0).mean())
    return TailRisk(var, var + excess / (1 - confidence))


def empirical_contributions(parts: Floats, confidence: float, neighbours: int = 0) -> Floats:
    """Return Euler's parts of VaR, E[lossᵢ | loss = VaR]. `parts` has a row an outcome.

    They are read from the outcome that is the VaR. One simulated outcome is mostly noise, so its
    `neighbours` on each side can be averaged in; the small gap to VaR is then shared by size.
    """
    totals = parts.sum(axis=1)
    order, rank = np.argsort(totals, kind="stable"), var_rank(len(totals), confidence)
    mean = parts[order[max(rank - neighbours, 0) : rank + neighbours + 1]].mean(axis=0)
    if not (size := np.abs(mean).sum()):
        return mean
    return mean + (totals[order[rank]] - mean.sum()) * np.abs(mean) / size


def var_standard_error(losses: Floats, confidence: float) -> float:
    """Return half the distance between the losses that are √(n·c·(1 − c)) ranks from VaR."""
    count = len(losses)
    spread = math.sqrt(count * confidence * (1 - confidence))
    ranks = var_rank(count, confidence) + np.array([-spread, spread])
    low, high = np.interp(ranks, np.arange(count), np.sort(losses))
    return float(high - low) / 2
