"""What a few monthly series of errors say about the two sensitivities.

Errors of neighbouring months overlap, and a recession hits every borrower at once, so a long
history holds few independent observations. Newey and West's estimator is far too sure of itself
when one crisis carries all the information. So the errors' correlation over time is fixed here,
and only their size and their correlation between series are estimated, from calm years too.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit

from ..arrays import Booleans, Floats, floats

LEAST_MOVE = 0.05
"""A smaller move of pressure says nothing about a devaluation, and only shows the errors' size."""
UPPER_QUANTILE = 0.95
_PRIOR_OBSERVATIONS = 3.0
_PRIOR_CORRELATION = 0.5


class Evidence(NamedTuple):
    """A normal likelihood of (general, mismatch): ln L = βᵀ·pull − βᵀ·precision·β/2."""

    precision: Floats
    pull: Floats


NO_EVIDENCE = Evidence(np.zeros((2, 2)), np.zeros(2))


@dataclass(frozen=True)
class Regression:
    """A model made linear around some sensitivities. Arrays are by [series, month], and zero
    where nothing was observed. They are scaled so that errors are expected to be about 1.

    Attributes:
        around: Those sensitivities.
        errors: Observed less predicted.
        slopes: The prediction's derivative, with a last axis for the two terms.
        observed: Where there is an error.
        telling: Where, and for which term, pressure moved enough to count.
        memory: The months after which errors are taken to be independent.
        intercepts: How many constants were fitted to each series.
    """

    around: Floats
    errors: Floats
    slopes: Floats
    observed: Booleans
    telling: Booleans
    memory: int
    intercepts: int = 0

    def evidence(self, months: int | None = None) -> Evidence:
        """Return what least squares on the first so many months says, with a sandwich variance."""
        errors, slopes = self.errors[:, :months], self.slopes[:, :months]
        counted = slopes * self.telling[:, :months]
        if not counted.any():
            return NO_EVIDENCE
        curvature = np.einsum("sti,stj->ij", counted, slopes)
        score = np.einsum("sti,st->i", counted, errors)
        residuals = errors - slopes @ (_inverse(curvature) @ score)

        over_time = _correlations(self.errors.shape[1], self.memory)[:months, :months]
        between_series = self._covariance(residuals, np.asarray(counted.any(axis=-1)), over_time)
        variance = np.einsum(
            "sti,stj->ij", counted, np.einsum("su,utj->stj", between_series, over_time @ counted)
        )
        weighted = curvature.T @ _inverse(variance)
        return Evidence(weighted @ curvature, weighted @ (score + curvature @ self.around))

    def _covariance(self, residuals: Floats, counted: Booleans, over_time: Floats) -> Floats:
        """Return the errors' covariance between series, widened for how little is known of it."""
        observed = self.observed[:, : residuals.shape[1]].astype(np.float64)
        count = np.maximum(observed.sum(axis=1), 1)
        independent = count**2 / np.maximum(np.sum(observed @ over_time * observed, axis=1), 1)
        freedom = np.maximum(independent - 1 - self.intercepts, 0) + _PRIOR_OBSERVATIONS

        scaled = residuals * np.sqrt(independent / count)[:, None]
        prior = _PRIOR_CORRELATION + (1 - _PRIOR_CORRELATION) * np.eye(count.size)
        squares = scaled @ scaled.T + _PRIOR_OBSERVATIONS * prior
        # Student's t, stated as a wider normal that has the same 90% interval.
        scale = stdtrit(freedom, UPPER_QUANTILE) / ndtri(UPPER_QUANTILE) / np.sqrt(freedom)
        covariance = squares * np.outer(scale, scale)

        # Errors can be larger in a crisis, and those are the ones that move the estimate.
        in_crises = np.sum(residuals**2 * counted, axis=1) / np.maximum(counted.sum(axis=1), 1)
        return covariance + np.diag(np.maximum(in_crises - covariance.diagonal(), 0))


@lru_cache(maxsize=4)
def _correlations(months: int, memory: int) -> Floats:
    apart = abs(np.arange(months)[:, None] - np.arange(months))
    return np.maximum(1 - apart / memory, 0)


def _inverse(matrix: Floats) -> Floats:
    """A foreign series alone shows only a sum of the terms, so the matrix may be singular."""
    return floats(np.linalg.pinv(matrix, rtol=1e-9))
