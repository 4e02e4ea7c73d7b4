"""Borrowers in a Gaussian factor model.

Borrower i's asset return is √ρᵢ·Y + √(1 − ρᵢ)·εᵢ, and it defaults when that is below Φ⁻¹(pdᵢ).
Y is its sector's factor, β·Z + √(1 − β²)·η, and Z is the economy's. Low values are bad years.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtr, ndtri

from ..arrays import Booleans, Floats, Integers, checked, floats

_NEARLY_ONE = 1 - 1e-12
_CERTAIN = 1e9  # a threshold that stands for infinity
_ANGLES, _ANGLE_WEIGHTS = np.polynomial.legendre.leggauss(32)


@dataclass(frozen=True, eq=False)
class Portfolio:
    exposure: Floats
    """What each borrower's default would cost: net of recovery."""
    pd: Floats
    correlation: Floats
    """Each borrower's ρ."""
    sector: Integers
    """Each borrower's position in `factor_correlations`."""
    factor_correlations: Floats
    """Each sector's β."""

    @property
    def expected_loss(self) -> float:
        return float(np.sum(self.exposure * self.pd))

    def part(self, chosen: Integers | Booleans) -> "Portfolio":
        return Portfolio(
            self.exposure[chosen],
            self.pd[chosen],
            self.correlation[chosen],
            self.sector[chosen],
            self.factor_correlations,
        )

    @cached_property
    def classes(self) -> list[Integers]:
        """The sets of borrowers who differ only in exposure."""
        return alike(self.pd, self.correlation, self.sector)


def one_factor(exposure: ArrayLike, pd: ArrayLike, correlation: ArrayLike) -> Portfolio:
    """Return a portfolio that follows the economy's factor alone. The arguments broadcast."""
    arrays = np.broadcast_arrays(
        checked("exposure", exposure, at_least=0),
        checked("pd", pd, at_least=0, at_most=1),
        checked("correlation", correlation, at_least=0, at_most=1),
    )
    amounts, pds, correlations = (array.flatten() for array in arrays)
    return Portfolio(amounts, pds, correlations, np.zeros(amounts.size, dtype=int), np.ones(1))


def alike(*keys: NDArray[np.number]) -> list[Integers]:
    """Return the sets of positions at which every key has one value."""
    order = np.lexsort(keys)
    changes = np.any([np.diff(key[order]) != 0 for key in keys], axis=0)
    return np.split(order, np.flatnonzero(changes) + 1) if order.size else []


def threshold_line(pd: ArrayLike, correlation: ArrayLike) -> tuple[Floats, Floats]:
    """Return a = Φ⁻¹(pd)/√(1 − ρ) and b = √(ρ/(1 − ρ)): given Y, the PD is Φ(a − b·Y)."""
    rho = np.minimum(floats(correlation), _NEARLY_ONE)
    intercept = np.clip(ndtri(floats(pd)) / np.sqrt(1 - rho), -_CERTAIN, _CERTAIN)
    return intercept, np.sqrt(rho / (1 - rho))


def conditional_pd(pd: ArrayLike, correlation: ArrayLike, factor: ArrayLike) -> Floats:
    """Return Φ((Φ⁻¹(pd) − √ρ·Y)/√(1 − ρ)), the PD in a year whose factor is Y."""
    intercept, slope = threshold_line(pd, correlation)
    return ndtr(intercept - slope * floats(factor))


def default_covariance(pd_a: ArrayLike, pd_b: ArrayLike, correlation: ArrayLike) -> Floats:
    """Return Φ₂(h, k; ρ) − pd_a·pd_b, with h = Φ⁻¹(pd_a) and k = Φ⁻¹(pd_b).

    It is the integral of exp(−(h² + k² − 2hk·sin θ)/(2cos²θ))/2π from 0 to arcsin ρ, which
    subtracts nothing and so keeps its digits for small PDs.
    """
    h, k = (threshold_line(pd, 0)[0] for pd in (pd_a, pd_b))
    half = np.arcsin(floats(correlation)) / 2
    squares, product = (h**2 + k**2) / 2, h * k
    total = floats(0)
    for angle, weight in zip(_ANGLES, _ANGLE_WEIGHTS, strict=True):
        sine = np.sin(half * (angle + 1))
        total = total + weight * np.exp((product * sine - squares) / (1 - sine**2))
    return total * half / (2 * np.pi)
