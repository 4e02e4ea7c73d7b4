"""One option's terms."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, floats
from .black_scholes import BlackScholes
from .pricing import price


@dataclass(frozen=True)
class Contract:
    """An option on one unit of a currency, with the rates and volatility that price it."""

    strike: float
    years: float
    local_rate: float
    foreign_rate: float
    volatility: float
    put: bool = False
    american: bool = False
    barrier: float | None = None
    barrier_is_above: bool = False

    @property
    def has_barrier(self) -> bool:
        return self.barrier is not None

    @property
    def anchor(self) -> float:
        """The rate from which a tree's nodes are counted."""
        return self.barrier or self.strike or 1.0

    def payoff(self, spot: Floats) -> Floats:
        return np.maximum(self.strike - spot if self.put else spot - self.strike, 0.0)

    def survives(self, spot: Floats) -> Floats:
        """Return 1 short of the barrier, and 0 on it and beyond."""
        if self.barrier is None:
            return np.ones_like(spot)
        return floats(spot < self.barrier if self.barrier_is_above else spot > self.barrier)

    def european(self, spot: Floats) -> Floats:
        terms = (self.strike, self.years, self.local_rate, self.foreign_rate, self.put)
        return price(BlackScholes(self.volatility), spot, *terms)
