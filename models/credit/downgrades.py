"""A matrix of downgrades, from an ordinary year's migration and a shock to every borrower."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from ..arrays import Floats, checked


def shifted_rows(rows: Floats, shifts: ArrayLike) -> Floats:
    """Return rows of a migration matrix, each moved along the probit scale by its shift.

    Ratings go best first. The chance Q of ending in a rating or a worse one becomes
    Φ(Φ⁻¹(Q) + shift), as a PD does in the expected view. A move that had no chance still has none.
    """
    or_worse = np.cumsum(checked("a chance", rows, at_least=0)[:, ::-1], axis=1)[:, ::-1]
    # Dividing makes the first column exactly 1, which no shift moves.
    moved = ndtr(ndtri(or_worse / or_worse[:, :1]) + checked("a shift", shifts)[..., None])
    return np.maximum(-np.diff(moved, axis=1, append=0), 0)
