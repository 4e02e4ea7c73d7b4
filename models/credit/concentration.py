"""Concentration, the capital that it calls for, and the single-borrower limit (Palacios, ch. 4).

With an LGD of 1 and a default correlation of 0, these are the thesis's equations 4.3 and 4.6.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from ..arrays import Floats, Integers, floats
from .portfolio import default_covariance


def herfindahl(exposure: Floats, count: Integers | int = 1) -> float:
    """Return H = Σ (Fᵢ/V)², each exposure being shared by `count` equal borrowers.

    A book with no exposure has none: NaN.
    """
    total = exposure.sum()
    return float(np.sum((exposure / total) ** 2 / count)) if total > 0 else np.nan


def borrowers_holding(exposure: Floats, share: float, count: Integers | int = 1) -> int:
    """Return the fewest borrowers that owe this share of the total."""
    each = exposure / count
    order = np.argsort(-each)[: np.count_nonzero(each)]
    before = np.cumsum(np.append(0, exposure[order]))
    still_needed = share * before[-1] * (1 - 1e-12) - before[:-1]
    taken = np.ceil(still_needed / each[order]).clip(0, np.broadcast_to(count, each.shape)[order])
    return int(taken.sum())


def default_correlation(pd: ArrayLike, asset_correlation: float) -> Floats:
    """Return ρd = (Φ₂(Φ⁻¹(p), Φ⁻¹(p); ρ) − p²)/(p(1 − p)); zero when default is not in doubt."""
    p = floats(pd)
    covariance, variance = default_covariance(p, p, asset_correlation), p * (1 - p)
    return np.divide(covariance, variance, out=np.zeros(p.shape), where=variance > 0)


def least_capital_ratio(
    index: ArrayLike,
    pd: ArrayLike,
    confidence: float,
    lgd: ArrayLike = 1,
    correlation: ArrayLike = 0,
) -> Floats:
    """Return ℓp + zℓ·√(p(1 − p)(ρd + (1 − ρd)·H)), for the Herfindahl `index` H."""
    p, rho = floats(pd), floats(correlation)
    sd = np.sqrt(p * (1 - p) * (rho + (1 - rho) * floats(index)))
    return floats(lgd) * (p + ndtri(confidence) * sd)


def largest_share(
    capital_ratio: float,
    pd: ArrayLike,
    confidence: float,
    lgd: ArrayLike = 1,
    correlation: ArrayLike = 0,
) -> Floats:
    """Return the largest H, up to 1, whose least ratio is within ψ; zero if there is none.

    H = ((ψ − ℓp)²/(z²ℓ²p(1 − p)) − ρd)/(1 − ρd). A book in which no borrower has more than this
    share has at most this index.
    """
    p, loss, rho = np.broadcast_arrays(floats(pd), floats(lgd), floats(correlation))
    cushion, risk = capital_ratio - loss * p, (ndtri(confidence) * loss) ** 2 * p * (1 - p)
    bearable = np.divide(cushion**2, risk, out=np.full(p.shape, np.inf), where=risk != 0)
    return np.clip((bearable - rho) / (1 - rho), 0, 1) * np.heaviside(cushion, 0)
