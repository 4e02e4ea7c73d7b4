"""A bank's capital ratios, and what a depreciation does to them."""

from dataclasses import dataclass
from typing import NamedTuple

from ..arrays import Floats


@dataclass(frozen=True)
class BalanceSheet:
    """Arrays have an entry a currency. All amounts are in local money at today's rates."""

    assets: Floats
    risk_weights: Floats
    capital: float
    other_rwa: float = 0.0


class StressedCapital(NamedTuple):
    fx_gain: float
    mismatch_loss: float
    capital: float
    rwa: float
    ratio: float | None
    leverage_ratio: float | None


def stressed_capital(
    bank: BalanceSheet, moves: Floats, fx_gain: float, losses: Floats
) -> StressedCapital:
    """Return the ratios after currencies rise by `moves` and loans lose `losses`.

        ratio = (capital + FX gain − Σ loss) / (Σ (assets at S′ − loss) × weight + other RWA)

    `moves` and `losses` have an entry a currency; losses are in local money at the new rates S′.
    The leverage ratio divides by unweighted assets. With nothing to divide by, a ratio is None.
    """
    loss = float(losses.sum())
    capital = bank.capital + fx_gain - loss
    assets = bank.assets * (1 + moves) - losses
    rwa = float(assets @ bank.risk_weights) + bank.other_rwa
    total_assets = float(assets.sum())
    return StressedCapital(
        fx_gain,
        loss,
        capital,
        rwa,
        ratio=capital / rwa if rwa > 0 else None,
        leverage_ratio=capital / total_assets if total_assets > 0 else None,
    )
