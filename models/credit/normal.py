"""The normal approximation to a portfolio's default loss (Palacios, eq. 4.8)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from .portfolio import Portfolio, default_covariance


@dataclass(frozen=True)
class NormalLoss:
    """It has the true mean and variance, and understates the tail: credit losses are skewed."""

    mean: float
    sd: float

    def var(self, confidence: float) -> float:
        """Return πᵀF + z·√(FᵀMF)."""
        return self.mean + float(ndtri(confidence)) * self.sd

    def es(self, confidence: float) -> float:
        density = math.exp(-(float(ndtri(confidence)) ** 2) / 2) / math.sqrt(2 * math.pi)
        return self.mean + self.sd * density / (1 - confidence)


def normal_loss(portfolio: Portfolio) -> NormalLoss:
    return NormalLoss(portfolio.expected_loss, math.sqrt(loss_variance(portfolio)))


def loss_variance(portfolio: Portfolio) -> float:
    """Return FᵀMF, M being the covariance of defaults, with a matrix of classes in place of M.

    Two borrowers' asset correlation is √(ρᵢρⱼ) within a sector, and βᵢβⱼ times that across two.
    """
    typical, _ = portfolio.by_class()
    totals, squares = typical.exposure, typical.squares
    beta = typical.factor_correlations[typical.sector]
    between_factors = np.where(typical.sector[:, None] == typical.sector, 1, np.outer(beta, beta))
    correlation = np.sqrt(np.outer(typical.correlation, typical.correlation)) * between_factors
    covariance = default_covariance(typical.pd[:, None], typical.pd, correlation)
    own = typical.pd * (1 - typical.pd) - covariance.diagonal()
    return max(float(totals @ covariance @ totals + squares @ own), 0.0)
