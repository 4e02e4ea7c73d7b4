"""Borrowers in a Gaussian factor model.

Borrower i's asset return is √ρᵢ·Y + √(1 − ρᵢ)·εᵢ, and it defaults when that is below Φ⁻¹(pdᵢ).
Y is its sector's factor, β·Z + √(1 − β²)·η, and Z is the economy's. Low values are bad years.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtr, ndtri

from ..arrays import Booleans, Floats, Integers, checked, floats

_NEARLY_ONE = 1 - 1e-12
_CERTAIN = 1e9  # a threshold that stands for infinity
_ANGLES, _ANGLE_WEIGHTS = np.polynomial.legendre.leggauss(32)
_MOST_PDS = 64
# An eighth of a standard deviation apart. PDs of exactly 0 and 1 have bands of their own.
_BAND_EDGES = np.array([np.nextafter(0, 1), *ndtr(np.linspace(-4, 4, _MOST_PDS + 1)), 1])


@dataclass(frozen=True, eq=False)
class Selection:
    """Some of a portfolio's borrowers. A row is listed many times to take its borrowers apart."""

    rows: Integers
    count: Integers
    """How many of that row's borrowers each entry takes."""

    def __len__(self) -> int:
        return int(self.count.sum())


@dataclass(frozen=True, eq=False)
class Portfolio:
    exposure: Floats
    """What the default of all a row's borrowers would cost: net of recovery."""
    pd: Floats
    correlation: Floats
    """Each borrower's ρ."""
    sector: Integers
    """Each borrower's position in `factor_correlations`."""
    factor_correlations: Floats
    """Each sector's β."""
    count: Any = 1
    """How many equal borrowers each row stands for. To draw them one by one, take a `part` that
    has a row for each. In a portfolio `by_class` it need not be a whole number."""

    @classmethod
    def joined(cls, parts: Sequence[Self], order: Integers) -> Self:
        """Return the parts' rows end to end, and then in this order."""
        exposure, pd, correlation, sector, count = (
            np.concatenate([getattr(part, name) for part in parts])[order]
            for name in ("exposure", "pd", "correlation", "sector", "counts")
        )
        return cls(exposure, pd, correlation, sector, parts[0].factor_correlations, count)

    @property
    def counts(self) -> Integers:
        return np.broadcast_to(self.count, self.pd.shape)

    @property
    def expected_loss(self) -> float:
        return float(np.sum(self.exposure * self.pd))

    @cached_property
    def squares(self) -> Floats:
        """By row, the sum of its borrowers' squared exposures."""
        return self.exposure**2 / self.count

    def whole(self, chosen: Integers | Booleans) -> Selection:
        """Return all the borrowers of these rows."""
        return Selection(np.arange(len(self.pd))[chosen], self.counts[chosen])

    def without(self, chosen: Selection) -> Selection:
        """Return all the other borrowers."""
        left = self.counts - np.bincount(chosen.rows, chosen.count, len(self.pd)).astype(np.int64)
        return Selection(np.flatnonzero(left), left[left > 0])

    def share(self, chosen: Selection) -> Floats:
        """Return the part of its row's amounts that each entry takes."""
        return chosen.count / self.counts[chosen.rows]

    def part(self, chosen: Selection) -> "Portfolio":
        return Portfolio(
            self.exposure[chosen.rows] * self.share(chosen),
            self.pd[chosen.rows],
            self.correlation[chosen.rows],
            self.sector[chosen.rows],
            self.factor_correlations,
            chosen.count,
        )

    @cached_property
    def classes(self) -> list[Integers]:
        """The sets of rows that differ only in exposure and count. They are few once `banded`."""
        return alike(self.pd, self.correlation, self.sector)

    def by_class(self) -> tuple["Portfolio", Integers]:
        """Return a row for each of the `banded` classes, and each of these rows' class.

        A class counts as so many equal borrowers as have its sum of squared exposures.
        """
        banded, label = self.banded(), np.zeros(len(self.pd), np.int64)
        for number, members in enumerate(banded.classes):
            label[members] = number
        typical = banded.part(banded.whole(np.array([it[0] for it in banded.classes], np.int64)))
        total, squares = (floats(np.bincount(label, it)) for it in (self.exposure, self.squares))
        count = np.divide(total**2, squares, out=np.ones_like(total), where=squares > 0)
        return replace(typical, exposure=total, count=count), label

    def banded(self) -> "Portfolio":
        """Where PDs are many, give each the exposure-weighted mean of its band on the probit scale.

        That keeps the expected loss.
        """
        if len(np.unique(self.pd)) <= _MOST_PDS:
            return self
        band = np.searchsorted(_BAND_EDGES, self.pd, side="right")
        return replace(self, pd=mean_pd(self.pd, self.exposure, band)[band])


def matches(owner: Integers, rows: Integers) -> tuple[Integers, Integers]:
    """Return every pair of positions at which `owner` equals `rows`, in the order of `owner`."""
    entries = np.bincount(rows, minlength=owner.max(initial=-1) + 1)
    copies = entries[owner]
    item = np.repeat(np.arange(len(owner)), copies)
    copy = np.arange(len(item)) - (np.cumsum(copies) - copies)[item]
    first_entry = np.cumsum(entries) - entries
    return item, np.argsort(rows, kind="stable")[first_entry[owner[item]] + copy]


def mean_pd(pd: Floats, weight: Floats, owner: Integers) -> Floats:
    """Return each owner's weighted mean PD, or its highest if it has no weight.

    It is measured down from the highest, so that equal PDs give exactly that PD.
    """
    total = np.bincount(owner, weight)
    highest = np.zeros(len(total))
    with np.errstate(invalid="ignore"):
        np.maximum.at(highest, owner, pd)
    below = np.bincount(owner, weight * (highest[owner] - pd))
    return np.maximum(highest - below / np.where(total > 0, total, 1), 0)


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
