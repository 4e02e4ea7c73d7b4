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


def flat_curve(rate: float) -> ZeroCurve:
    return ZeroCurve(floats([1]), floats([rate]))


def zero_curve(
    tenor_days: Sequence[int], rates: Sequence[float], compounding: Sequence[str]
) -> ZeroCurve:
    """Return the curve through zero rates that are quoted in any order and compounding."""
    points = sorted(zip(tenor_days, rates, compounding, strict=True))
    return ZeroCurve(
        floats([days for days, _, _ in points]),
        floats([continuous_rate(rate, days, kind) for days, rate, kind in points]),
    )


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
