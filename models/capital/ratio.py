"""A bank's capital ratios, and what a depreciation does to them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from ..arrays import Floats

NARROW_TIERS = ("tier1", "cet1")
"""The tiers within total capital, which is called "capital" beside them."""


@dataclass(frozen=True)
class BalanceSheet:
    """Arrays have an entry a currency. All amounts are in local money at today's rates.

    Attributes:
        assets: Net of provisions.
        risk_weights: What a unit of loss takes off RWA: usually the assets' average weight.
        capital: The total of all tiers.
        other_rwa: Risk-weighted assets that no rate moves.
        foreign_capital: The part of tier 2 that is owed in each currency, and moves with it.
        outside_tier: For "tier1" and "cet1", where known, the part of capital that is not in it.
        rwa_beyond: The RWA of each currency beyond its assets times its weight.
    """

    assets: Floats
    risk_weights: Floats
    capital: float
    other_rwa: float = 0.0
    foreign_capital: Floats | float = 0.0
    outside_tier: Mapping[str, float] = field(default_factory=dict)
    rwa_beyond: Floats | float = 0.0

    @property
    def weighted(self) -> Floats:
        """The risk-weighted assets of each currency."""
        return self.assets * self.risk_weights + self.rwa_beyond

    @property
    def tiers(self) -> dict[str, float]:
        return {tier: self.capital - outside for tier, outside in self.outside_tier.items()}

    def of_tier(self, tier: str) -> Self:
        """Return the sheet as if this tier were all its capital."""
        return replace(self, capital=self.tiers[tier], foreign_capital=0.0, outside_tier={})

    def revaluation(self, moves: Floats) -> Floats:
        """Return the rise of foreign capital, for each row of `moves`."""
        return np.sum(moves * self.foreign_capital, axis=-1)


class StressedCapital(NamedTuple):
    fx_gain: float
    mismatch_loss: float
    capital: float
    rwa: float
    ratio: float | None
    leverage_ratio: float | None
    tier1: float | None = None
    tier1_ratio: float | None = None
    cet1: float | None = None
    cet1_ratio: float | None = None


def stressed_capital(
    bank: BalanceSheet, moves: Floats, fx_gain: float, losses: Floats
) -> StressedCapital:
    """Return the ratios after currencies rise by `moves` and loans lose `losses`.

        ratio = (capital + FX gain − Σ loss) / (Σ (assets at S′ − loss) × weight + other RWA)

    `moves` and `losses` have an entry a currency; losses are in local money at the new rates S′.
    Every tier takes the gain and the losses, and total capital also the rise of foreign capital.
    The leverage ratio divides by unweighted assets. With nothing to divide by, a ratio is None.
    """
    loss = float(losses.sum())
    capital = bank.capital + fx_gain - loss + float(bank.revaluation(moves))
    assets = bank.assets * (1 + moves) - losses
    rwa = float(assets @ bank.risk_weights + np.sum(bank.rwa_beyond * (1 + moves))) + bank.other_rwa
    tiers = {tier: amount + fx_gain - loss for tier, amount in bank.tiers.items()}
    tier1, cet1 = map(tiers.get, NARROW_TIERS)
    return StressedCapital(
        fx_gain,
        loss,
        capital,
        rwa,
        ratio=_over(capital, rwa),
        leverage_ratio=_over(capital, float(assets.sum())),
        tier1=tier1,
        tier1_ratio=_over(tier1, rwa),
        cet1=cet1,
        cet1_ratio=_over(cet1, rwa),
    )


def surpluses(
    amounts: Mapping[str, float | None], rwa: float, minimums: Mapping[str, float]
) -> dict[str, float]:
    """Return what each tier holds above its minimum, for those whose amount is known."""
    known = {tier: amount for tier in minimums if (amount := amounts.get(tier)) is not None}
    return {tier: amount - minimums[tier] * rwa for tier, amount in known.items()}


def _over(amount: float | None, denominator: float) -> float | None:
    return amount / denominator if amount is not None and denominator > 0 else None
