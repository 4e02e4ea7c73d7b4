"""A bank's capital ratios, and what a depreciation does to them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Booleans, Floats


@dataclass(frozen=True)
class BalanceSheet:
    """Arrays have an entry a currency. All amounts are in local money at today's rates."""

    assets: Floats
    liabilities: Floats
    risk_weights: Floats
    is_foreign: Booleans
    capital: float
    other_rwa: float = 0.0


class StressedCapital(NamedTuple):
    fx_gain: float
    mismatch_loss: float
    capital: float
    rwa: float
    ratio: float | None
    leverage_ratio: float | None


def stressed_capital(bank: BalanceSheet, depreciation: float, losses: Floats) -> StressedCapital:
    """Return the ratios after foreign currency rises by `depreciation` and loans lose `losses`.

        ratio = (capital + FX gain − Σ loss) / (Σ (assets at S′ − loss) × weight + other RWA)

    `losses` has an entry a currency, in local money at the new rates S′. The leverage ratio
    divides by unweighted assets. A ratio is None when nothing is left to divide by.
    """
    move = np.where(bank.is_foreign, depreciation, 0.0)
    fx_gain = float((bank.assets - bank.liabilities) @ move)
    loss = float(losses.sum())
    capital = bank.capital + fx_gain - loss
    assets = bank.assets * (1 + move) - losses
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
