"""How long a loan's principal stays out, in closed form."""

from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from ..arrays import Floats

_FLAT = 1e-6  # below this rate × term, an annuity is linear to six digits


@dataclass(frozen=True, eq=False)
class Repayment:
    """Payments step back from maturity, and each repays `1 + rate·period` times the one before."""

    years: Floats
    """To the last payment."""
    payments: Floats
    """How many are left: 1 for a bullet."""
    period: Floats
    """In years."""
    rate: Floats
    """An annuity's interest rate; zero for equal repayments of principal."""

    def average_life(self) -> Floats:
        """Return Σ principal × time/Σ principal.

        With g = ln(1 + rate·period), the mean payment is 1/(e^g − 1) − n/(e^(ng) − 1) periods
        before the last, which tends to (n − 1)/2.
        """
        growth, n = self._growth, self.payments
        is_flat = np.abs(growth * n) < _FLAT
        g = np.where(is_flat, 1, growth)
        before_last = (1 / exprel(g) - 1 / exprel(n * g)) / g
        return self.years - self.period * np.where(is_flat, (n - 1) / 2, before_last)

    def after(self, years: float) -> tuple[Floats, "Repayment"]:
        """Return the share of the principal that is still owed then, and how it is repaid."""
        remaining = np.maximum(self.years - years, 0)
        left = np.minimum(self.payments, payments_within(remaining, self.period))
        growth, n = self._growth, self.payments
        # (1 − e^(−g·left))/(1 − e^(−g·n)), in a form that no sign or size of g overflows.
        share = left * exprel(-abs(growth) * left) / (n * exprel(-abs(growth) * n))
        share *= np.exp(np.minimum(growth, 0) * (n - left))
        return share, Repayment(remaining, np.maximum(left, 1), self.period, self.rate)

    @property
    def _growth(self) -> Floats:
        return np.log1p(np.maximum(self.rate * self.period, -0.5))


def payments_within(years: Floats, period: Floats) -> Floats:
    return np.ceil(np.round(years / period, 9))
