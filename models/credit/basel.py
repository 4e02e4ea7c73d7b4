"""Basel's risk weights for credit. A weight of 0.9232 is 92.32%."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from ..arrays import Booleans, Floats, checked, floats
from .portfolio import conditional_pd, default_covariance

IRB_CONFIDENCE = 0.999
RETAIL_CLASSES = ("mortgage", "qrre", "other_retail")
STANDARDISED_WEIGHTS = {
    "corporate": 1.0,
    "sme": 0.85,
    "bank": 1.0,
    "sovereign": 1.0,
    "mortgage": 0.75,
    "qrre": 0.75,
    "other_retail": 0.75,
}
"""By asset class, for a borrower with no agency rating and no loan-to-value ratio."""
ASSET_CLASSES = tuple(STANDARDISED_WEIGHTS)

_LEAST_PD_FOR_MATURITY = 1e-5  # the adjustment has a pole at 2.9e-6


def irb_risk_weight(
    asset_class: ArrayLike,
    pd: ArrayLike,
    lgd: ArrayLike,
    maturity: ArrayLike | None = 2.5,
    turnover: ArrayLike | None = None,
) -> Any:
    """Return 12.5·LGD·(Φ((Φ⁻¹(PD) + √R·Φ⁻¹(0.999))/√(1 − R)) − PD) × the maturity adjustment.

    `maturity` is in years, and `turnover` in EUR millions. PD is not floored, and the factor 1.06
    of Basel II is not applied.
    """
    pd = checked("pd", pd, at_least=0, at_most=1)
    lgd = checked("lgd", lgd, at_least=0, at_most=1)
    unexpected = stressed_pd(pd, irb_correlation(asset_class, pd, turnover), IRB_CONFIDENCE) - pd
    adjustment = maturity_adjustment(asset_class, pd, 2.5 if maturity is None else maturity)
    return 12.5 * lgd * np.maximum(unexpected, 0) * adjustment


def irb_correlation(asset_class: ArrayLike, pd: Floats, turnover: ArrayLike | None) -> Floats:
    """Return R. A firm's is up to 0.04 lower as its turnover falls from 50 to 5, if it is known."""
    sales = floats(np.nan if turnover is None else turnover)
    sales = checked("turnover", np.nan_to_num(sales, nan=50), at_least=0).clip(5, 50)
    wholesale = 0.24 - 0.12 * np.expm1(-50 * pd) / np.expm1(-50)
    firm = wholesale - 0.04 * (50 - sales) / 45
    by_class = {
        "corporate": firm,
        "sme": firm,
        "bank": wholesale,
        "sovereign": wholesale,
        "mortgage": 0.15,
        "qrre": 0.04,
        "other_retail": 0.16 - 0.13 * np.expm1(-35 * pd) / np.expm1(-35),
    }
    names = np.asarray(asset_class, dtype=str)
    correlation = np.select([names == name for name in by_class], [*by_class.values()], np.nan)
    if np.isnan(correlation).any():
        stranger = names[~np.isin(names, ASSET_CLASSES)].flat[0]
        raise ValueError(f'asset_class must be one of {", ".join(by_class)}, not "{stranger}"')
    return correlation


def maturity_adjustment(asset_class: ArrayLike, pd: Floats, maturity: ArrayLike) -> Floats:
    """Return (1 + (M − 2.5)·b)/(1 − 1.5·b), with b = (0.11852 − 0.05478·ln PD)²; 1 for retail.

    M is held between 1 and 5 years.
    """
    is_retail = np.isin(np.asarray(asset_class, dtype=str), RETAIL_CLASSES)
    years = checked("maturity", np.where(is_retail, 1, floats(maturity)), at_least=0).clip(1, 5)
    b = (0.11852 - 0.05478 * np.log(np.maximum(pd, _LEAST_PD_FOR_MATURITY))) ** 2
    return (1 + (years - 2.5) * b) / (1 - 1.5 * b)


def stressed_pd(pd: Floats, correlation: Floats, confidence: float) -> Floats:
    """Return the default rate of an infinitely fine book at its `confidence` quantile."""
    return conditional_pd(pd, correlation, -ndtri(confidence))


@dataclass(frozen=True, eq=False)
class FineGrainedLoss:
    """The loss behind the IRB formula: VaR at 99.9% is the mean plus 8% of risk-weighted assets."""

    mean: float
    pd: Floats
    correlation: Floats
    amount: Floats
    """Exposure × LGD × the maturity adjustment, at each PD and correlation."""

    @classmethod
    def of(cls, mean: float, pd: Floats, correlation: Floats, amount: Floats) -> Self:
        """Add up the amounts that have one PD and correlation."""
        distinct, which = np.unique(pd + 1j * correlation, return_inverse=True)
        return cls(mean, distinct.real, distinct.imag, floats(np.bincount(which, amount)))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        arrays = np.hstack([[part.pd, part.correlation, part.amount] for part in parts])
        return cls.of(sum(part.mean for part in parts), *arrays)

    def var(self, confidence: float) -> float:
        unexpected = stressed_pd(self.pd, self.correlation, confidence) - self.pd
        return self.mean + float(np.sum(self.amount * unexpected))

    def es(self, confidence: float) -> float:
        """Beyond VaR, the mean default rate is Φ₂(Φ⁻¹(PD), Φ⁻¹(1 − c); √R)/(1 − c)."""
        tail = 1 - confidence
        unexpected = default_covariance(self.pd, tail, np.sqrt(self.correlation)) / tail
        return self.mean + float(np.sum(self.amount * unexpected))


def fine_grained_loss(
    asset_class: ArrayLike, exposure: Floats, pd: Floats, maturity: Floats, turnover: Floats
) -> FineGrainedLoss:
    """`exposure` is net of recovery."""
    correlation = irb_correlation(asset_class, pd, turnover)
    amount = exposure * maturity_adjustment(asset_class, pd, maturity)
    return FineGrainedLoss.of(float(np.sum(exposure * pd)), pd, correlation, amount)


def mortgage_weight(ltv: Floats, tops: ArrayLike, weights: ArrayLike) -> Floats:
    """Return the weight of each loan-to-value's band. A band includes its top."""
    return floats(weights)[np.searchsorted(floats(tops), ltv.round(9))]


def with_mismatch_multiplier(
    weight: Floats, applies: Booleans, multiplier: float = 1.5, cap: float = 1.5
) -> Floats:
    """Multiply the weight where that applies, up to the cap. A higher weight is left alone."""
    return np.where(applies, np.maximum(weight, np.minimum(multiplier * weight, cap)), weight)
