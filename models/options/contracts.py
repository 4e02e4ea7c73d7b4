"""Many options' terms, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from ..arrays import Booleans, Floats, Integers, floats
from .black_scholes import BlackScholes
from .contract import Contract
from .formula import Greeks, Valuation, greeks, value

_FLAGS = ("put", "american", "barrier_is_above")


@dataclass(frozen=True, eq=False)
class Contracts:
    """`Contract`'s fields, with an entry an option. Spots have a column an option."""

    strike: Floats
    years: Floats
    local_rate: Floats
    foreign_rate: Floats
    volatility: Floats
    put: Booleans
    american: Booleans
    barrier: Floats
    """NaN where there is none."""
    barrier_is_above: Booleans

    @classmethod
    def of(cls, contracts: Sequence[Contract]) -> "Contracts":
        def column(name: str) -> np.ndarray:
            values = [getattr(contract, name) for contract in contracts]
            return np.array(values, dtype=bool if name in _FLAGS else float)

        return cls(*(column(field.name) for field in fields(cls)))

    def __len__(self) -> int:
        return len(self.strike)

    def __getitem__(self, which: Integers | Booleans) -> "Contracts":
        return Contracts(*(getattr(self, field.name)[which] for field in fields(self)))

    @property
    def has_barrier(self) -> Booleans:
        return ~np.isnan(self.barrier)

    @property
    def anchor(self) -> Floats:
        return np.where(self.barrier > 0, self.barrier, np.where(self.strike, self.strike, 1.0))

    def payoff(self, spot: Floats) -> Floats:
        return np.maximum(np.where(self.put, self.strike - spot, spot - self.strike), 0.0)

    def survives(self, spot: Floats) -> Floats:
        """Return 1 short of the barrier, and 0 on it and beyond."""
        return floats(~np.where(self.barrier_is_above, spot >= self.barrier, spot <= self.barrier))

    def european(self, spot: Floats) -> Valuation:
        return value(BlackScholes(self.volatility), spot, *self._terms)

    def european_greeks(self, spot: Floats) -> Greeks:
        return greeks(BlackScholes(self.volatility), spot, *self._terms)

    @property
    def _terms(self) -> tuple[Floats, Floats, Floats, Floats, Booleans]:
        return self.strike, self.years, self.local_rate, self.foreign_rate, self.put
