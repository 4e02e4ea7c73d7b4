"""The position that holds a capital ratio still, and how the ratios move without it."""

import numpy as np

from ..arrays import Floats
from .ratio import BalanceSheet

TARGETS = ("leverage", "adequacy")


def denominator(bank: BalanceSheet, target: str) -> tuple[Floats, float]:
    """Return what capital is divided by: a part for each currency, and a part that is fixed."""
    if target == "leverage":
        return bank.assets, 0.0
    return bank.assets * bank.risk_weights, bank.other_rwa


def neutral_positions(bank: BalanceSheet, target: str) -> Floats | None:
    """Return K·Lᵢ/ΣL for `leverage` (Pena's eq. 22), or K·Lᵢπᵢ/RWA for `adequacy` (eq. 23).

    Capital then grows at the same pace as its denominator. With no denominator there is no ratio.
    """
    parts, fixed = denominator(bank, target)
    total = float(parts.sum()) + fixed
    return bank.capital * parts / total if total > 0 else None


def ratios_under(bank: BalanceSheet, target: str, moves: Floats, gains: Floats) -> Floats:
    """Return (K + gain)/(denominator at the new rates), for each row of `moves`."""
    parts, fixed = denominator(bank, target)
    return (bank.capital + gains) / (np.add(1, moves) @ parts + fixed)
