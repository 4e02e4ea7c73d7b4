"""Mending a correlation matrix that no set of returns could have."""

import numpy as np

from ..arrays import Floats

_TOLERANCE = 1e-10
_MOST_ROUNDS = 1000


def is_valid(matrix: Floats) -> bool:
    """Say whether no portfolio has a negative variance. A singular matrix is valid."""
    return bool(np.linalg.eigvalsh(matrix).min() >= -_TOLERANCE)


def nearest_correlation(matrix: Floats) -> Floats:
    """Return the valid correlation matrix at the least Frobenius distance.

    Higham's method: project in turn on the positive semi-definite matrices and on those with a
    unit diagonal, with Dykstra's correction.
    """
    if is_valid(matrix):
        return matrix
    unit, definite, correction = matrix, matrix, np.zeros_like(matrix)
    for _ in range(_MOST_ROUNDS):
        values, vectors = np.linalg.eigh(unit - correction)
        definite = (vectors * np.maximum(values, 0)) @ vectors.T
        correction = definite - (unit - correction)
        unit = definite.copy()
        np.fill_diagonal(unit, 1.0)
        if np.abs(unit - definite).max() < _TOLERANCE:
            break
    # Rescaling keeps the result valid even if the rounds ran out.
    sd = np.sqrt(np.diag(definite))
    return np.clip(definite / np.outer(sd, sd), -1.0, 1.0)
