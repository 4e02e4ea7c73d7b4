"""CreditRisk+: Poisson defaults whose rates move with independent gamma factors."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log1p

from ..arrays import Floats, checked, floats
from .distribution import LossDistribution
from .normal import loss_variance
from .portfolio import Portfolio

_POINTS = 2**18
_NEGLECTED_TAIL = 1e-12


@dataclass(frozen=True, eq=False)
class GammaSector:
    exposure: Floats
    """One borrower's, net of recovery."""
    pd: Floats
    """The mean number of defaults: a row of n borrowers has n times their PD."""
    variance: float
    """σ²: the variance of the factor, whose mean is one."""


def creditrisk_plus(exposure: ArrayLike, pd: ArrayLike, pd_sd: ArrayLike) -> LossDistribution:
    """Return the loss of one sector, with σ = Σ pd_sd/Σ pd. `exposure` is net of recovery."""
    arrays = np.broadcast_arrays(
        checked("exposure", exposure, at_least=0),
        checked("pd", pd, at_least=0, at_most=1),
        checked("pd_sd", pd_sd, at_least=0),
    )
    amounts, pds, sds = (array.ravel() for array in arrays)
    variance = float(sds.sum() / pds.sum()) ** 2 if pds.any() else 0.0
    return sector_losses([GammaSector(amounts, pds, variance)])


def gamma_sector(portfolio: Portfolio, variance: float) -> GammaSector:
    count = portfolio.count
    return GammaSector(portfolio.exposure / count, portfolio.pd * count, variance)


def matching_sector(portfolio: Portfolio) -> GammaSector:
    """Return the sector whose loss variance, Σ pd·F² + σ²·(πᵀF)², is the Gaussian model's.

    Where Poisson counts alone vary more than that, σ is zero.
    """
    banded = portfolio.banded()
    excess = loss_variance(banded) - float(np.sum(banded.pd * banded.squares))
    variance = excess / portfolio.expected_loss**2 if excess > 0 else 0.0
    return gamma_sector(portfolio, variance)


def sector_losses(sectors: Sequence[GammaSector]) -> LossDistribution:
    """Invert G(z) = Π (1 − σ²·Σ pdᵢ·(z^Fᵢ − 1))^(−1/σ²) by FFT.

    An exposure is split between the two nearest points of the grid, which keeps its expected loss.
    """
    sectors = [
        GammaSector(sector.exposure[risky], sector.pd[risky], sector.variance)
        for sector in sectors
        if (risky := sector.exposure * sector.pd > 0).any()
    ]
    if not sectors:
        return LossDistribution(np.zeros(1), np.ones(1))
    largest = max(float(sector.exposure.max()) for sector in sectors)
    unit = max(_loss_bound(sectors, largest), largest) / (_POINTS - 2)
    if largest > unit:
        unit = largest / math.floor(largest / unit)  # equal exposures then need no splitting

    log_transform = np.zeros(_POINTS // 2 + 1, dtype=complex)
    for sector in sectors:
        above, below = np.modf(sector.exposure / unit)
        rates = np.bincount(below.astype(int), sector.pd * (1 - above), _POINTS)
        rates += np.bincount(below.astype(int) + 1, sector.pd * above, _POINTS)
        rates[0] = -rates[1:].sum()
        log_transform += _mixed(np.fft.rfft(rates), sector.variance)
    probabilities = np.fft.irfft(np.exp(log_transform), _POINTS)
    # Rounding leaves noise of either sign where no loss is possible.
    possible = np.flatnonzero(probabilities > -probabilities.min().clip(max=0))
    kept = probabilities[possible]
    return LossDistribution(floats(possible * unit), kept / kept.sum())


def _mixed(poisson: np.ndarray, variance: float) -> np.ndarray:
    """Return ln E[exp(x·S)] = −ln(1 − σ²x)/σ², for a gamma factor S."""
    return -log1p(-variance * poisson) / variance if variance > 0 else poisson


def _loss_bound(sectors: Sequence[GammaSector], largest: float) -> float:
    """Return a loss that is as good as never passed, since an FFT wraps what lies beyond its grid.

    Chernoff: P(loss > (K(t) − ln ε)/t) ≤ ε for every t > 0, with K(t) = ln E[exp(t·loss)].
    """
    best, t = math.inf, 32 / largest
    while True:
        cumulant = 0.0
        for sector in sectors:
            poisson = floats(np.sum(sector.pd * np.expm1(t * sector.exposure)))
            is_finite = sector.variance * poisson < 1
            cumulant += float(_mixed(poisson, sector.variance)) if is_finite else math.inf
        bound = (cumulant - math.log(_NEGLECTED_TAIL)) / t
        if bound > best:
            return best
        best, t = bound, t / 1.5
