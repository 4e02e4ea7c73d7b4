"""Zero curves: continuously compounded, on a year of 360 days."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, floats

DAYS_PER_YEAR = 360
PERIODS_PER_YEAR = {"annual": 1, "semiannual": 2, "quarterly": 4, "monthly": 12, "daily": 360}


@dataclass(frozen=True)
class ZeroCurve:
    """Zero rates at rising tenors, linear between them and flat beyond them."""

    tenor_days: Floats
    rates: Floats

    def at(self, days: ArrayLike) -> Floats:
        return np.interp(floats(days), self.tenor_days, self.rates)

    def shifted(self, change: float) -> "ZeroCurve":
        return ZeroCurve(self.tenor_days, self.rates + change)

    def extended(self, tenor_days: int, rate: float) -> "ZeroCurve":
        return ZeroCurve(np.append(self.tenor_days, tenor_days), np.append(self.rates, rate))


def flat_curve(rate: float) -> ZeroCurve:
    return ZeroCurve(floats([1]), floats([rate]))


def zero_curve(
    tenor_days: Sequence[int], rates: Sequence[float], compounding: Sequence[str]
) -> ZeroCurve:
    """Return the curve through rates that are quoted in any order and compounding."""
    curve = ZeroCurve(floats([]), floats([]))
    for days, rate, kind in sorted(zip(tenor_days, rates, compounding, strict=True)):
        zero = (
            _bootstrapped(curve, days, rate) if kind == "par" else continuous_rate(rate, days, kind)
        )
        curve = curve.extended(days, zero)
    return curve


def _bootstrapped(shorter: ZeroCurve, tenor_days: int, par_yield: float) -> float:
    """Return the zero rate that prices at par a bond paying this yield every half year.

    Coupons step back from maturity, so the first may be for a shorter period.
    """
    from scipy.optimize import root_scalar

    days = floats(range(tenor_days, 0, -DAYS_PER_YEAR // 2))[::-1]
    coupons = par_yield * np.diff(days, prepend=0) / DAYS_PER_YEAR

    def premium(zero: float) -> float:
        discount = np.exp(-shorter.extended(tenor_days, zero).at(days) * days / DAYS_PER_YEAR)
        return float(coupons @ discount + discount[-1] - 1)

    if not premium(-1) > 0 > premium(20):
        raise ValueError(f"no zero rate gives a par yield of {par_yield:g} at {tenor_days} days")
    return root_scalar(premium, bracket=(-1, 20), xtol=1e-14).root


def continuous_rate(rate: float, tenor_days: int, compounding: str) -> float:
    """Return m·ln(1 + rate/m), for m periods a year. Simple interest has one period in all."""
    if compounding == "continuous":
        return rate
    periods = (
        DAYS_PER_YEAR / tenor_days if compounding == "simple" else PERIODS_PER_YEAR[compounding]
    )
    if rate <= -periods:
        raise ValueError(f"a {compounding} rate of {rate:g} loses more than the whole principal")
    return periods * float(np.log1p(rate / periods))
