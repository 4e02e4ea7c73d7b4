"""How a cell of borrowers has defaulted, against what its ratings would lead one to expect."""

from collections.abc import Iterable

import numpy as np

from ..arrays import Floats, Integers
from .duration import Spells

_PRIOR_DEFAULTS = 10


def defaults_by_cell(
    histories: Iterable[tuple[Spells, Integers]], cells: int, performing: int
) -> tuple[Integers, Floats]:
    """Return each cell's defaults, and Σ its time in a rating × that rating's default intensity.

    Each history comes with its borrowers' cells, −1 being unknown. Those count in no intensity
    either, so the two results have one total. States from `performing` on mean default.
    """
    days, defaults = np.zeros((2, cells, performing))
    for spells, cell_of in histories:
        cell = cell_of[spells.borrower]
        counts = (cell >= 0) & (spells.state < performing)
        place = cell[counts], spells.state[counts]
        np.add.at(days, place, spells.days[counts].astype(float))
        np.add.at(defaults, place, (spells.following[counts] >= performing).astype(float))
    share = days / np.maximum(days.sum(axis=0), 1)
    return defaults.sum(axis=1).astype(np.int64), (share * defaults.sum(axis=0)).sum(axis=1)


def pd_factor(defaults: Integers, expected: Floats) -> Floats:
    """Return (defaults + 10)/(expected + 10), which stays near 1 until defaults are many."""
    return (defaults + _PRIOR_DEFAULTS) / (expected + _PRIOR_DEFAULTS)
