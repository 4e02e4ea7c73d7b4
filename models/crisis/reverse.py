"""The smallest depreciation at which a margin runs out, from few evaluations of it."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from ..arrays import Floats

_SCAN_POINTS = 200
_DIP_TOLERANCE = 1e-4


def first_crossing(
    margin: Callable[[float], float],
    quick_part: Callable[[Floats], Floats],
    nodes: Sequence[float],
    tolerance: float,
) -> float | None:
    """Return the least d between the first and last of the rising `nodes` with margin(d) ≤ 0.

    `margin` is costly, should remember its answers, and need not be monotone. It is `quick_part`
    (the bank's own position, which options can bend any way) plus a rest that is nearly concave
    (less the borrowers' losses). Between two nodes, the rest is at least its chord, so a scan of
    `quick_part` plus that chord shows where to look. Where the margin falls to a node and then
    recovers, the bottom of the dip is sought too. A margin within `tolerance` counts as zero.
    """
    from scipy.optimize import brentq, minimize_scalar

    def rounded(depreciation: float) -> float:
        left = margin(float(depreciation))
        return 0.0 if abs(left) <= tolerance else left

    def root(safe: float, broken: float) -> float:
        return float(np.asarray(brentq(rounded, safe, broken, xtol=1e-12)))

    if rounded(nodes[0]) <= 0:
        return nodes[0]
    for before, (low, high) in zip([nodes[0], *nodes], pairwise(nodes), strict=False):
        for suspect in _suspects(margin, quick_part, low, high):
            if rounded(suspect) <= 0:
                return root(low, suspect)
        if rounded(high) <= 0:
            return root(low, high)
        if margin(before) - tolerance > margin(low) <= margin(high):
            dip: Any = minimize_scalar(
                rounded, bounds=(before, high), options={"xatol": _DIP_TOLERANCE}
            )
            if rounded(bottom := float(dip.x)) <= 0:
                return root(low if bottom > low else before, bottom)
    return None


def _suspects(
    margin: Callable[[float], float],
    quick_part: Callable[[Floats], Floats],
    low: float,
    high: float,
) -> list[float]:
    """Return the bottom of each dip below zero that the scan shows strictly between two nodes."""
    points = np.linspace(low, high, _SCAN_POINTS)
    quick = quick_part(points)
    scan = quick + np.linspace(margin(low) - quick[0], margin(high) - quick[-1], _SCAN_POINTS)
    inner = scan[1:-1]
    return points[1:-1][(inner <= 0) & (inner < scan[:-2]) & (inner <= scan[2:])].tolist()
