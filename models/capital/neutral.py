"""The position that holds a capital ratio still, and how the ratios move without it."""

import numpy as np

from ..arrays import Floats
from .ratio import BalanceSheet

TARGETS = ("leverage", "adequacy")
_UNDRAWN = 1e-3
_STILL = 1e-9  # a range of ratios that is only rounding


def denominator(bank: BalanceSheet, target: str) -> tuple[Floats, float]:
    """Return what capital is divided by: a part for each currency, and a part that is fixed."""
    if target == "leverage":
        return bank.assets, 0.0
    return bank.weighted, bank.other_rwa


def neutral_positions(bank: BalanceSheet, target: str) -> Floats | None:
    """Return K·Lᵢ/ΣL for `leverage` (Pena's eq. 22), or K·Lᵢπᵢ/RWA for `adequacy` (eq. 23).

    Capital then grows at the same pace as its denominator. Foreign capital does part of that work,
    and comes off the position. With no denominator there is no ratio.
    """
    parts, fixed = denominator(bank, target)
    total = float(parts.sum()) + fixed
    return bank.capital * parts / total - bank.foreign_capital if total > 0 else None


def ratios_under(bank: BalanceSheet, target: str, moves: Floats, gains: Floats) -> Floats:
    """Return (K + gain)/(denominator at the new rates), for each row of `moves`."""
    parts, fixed = denominator(bank, target)
    return (bank.capital + gains + bank.revaluation(moves)) / (np.add(1, moves) @ parts + fixed)


def histograms(samples: list[Floats], bins: int) -> tuple[Floats, list[Floats]]:
    """Return edges that all the samples of a ratio share, and each one's chances between them.

    The edges span all but 0.1% of each sample on each side, and the end bins take in the rest.
    """
    ends = np.quantile(samples, [_UNDRAWN, 1 - _UNDRAWN], axis=1)
    edges = np.linspace(ends.min(), ends.max(), bins + 1 if np.ptp(ends) > _STILL else 2)
    places = (np.searchsorted(edges[1:-1], sample) for sample in samples)
    return edges, [np.bincount(at, minlength=len(edges) - 1) / len(at) for at in places]
