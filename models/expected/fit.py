"""The sensitivities, learned from the bank's own history and shrunk to their defaults."""

from collections.abc import Callable
from dataclasses import astuple, dataclass
from functools import cache, partial
from itertools import product
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import ndtri

from ..arrays import Floats, checked
from ..blas import one_blas_thread
from .cohorts import Cohorts
from .evidence import LEAST_MOVE, NO_EVIDENCE, UPPER_QUANTILE, Evidence, Regression
from .problem_loans import ProblemLoans, windows
from .response import Sensitivities
from .scenarios import YEAR

Source = Literal["assumed", "pinned", "snapshots", "problem_loans"]
Pins = tuple[float | None, float | None]
Around = tuple[float, float]

_PRIOR_DEVIATION = 1.0
_GRID, _MOST_ROUNDS = 0.25, 8
_NUDGE = 1e-5
_WINDOW_ERROR = 0.1
"""A twelve-month prediction's error on the probit scale, until the history shows its own."""
_WINDOW_MEMORY = 18


class Estimate(NamedTuple):
    """One sensitivity, after shrinkage. The error is 1 if it is assumed, and 0 if pinned."""

    value: float
    standard_error: float
    source: Source

    @property
    def interval(self) -> tuple[float, float]:
        """The 90% interval, which stops at zero."""
        margin = float(ndtri(UPPER_QUANTILE)) * self.standard_error
        return max(self.value - margin, 0.0), self.value + margin


@dataclass(frozen=True)
class Fit:
    """Both estimates. `low` and `high` take both to one end of their 90% intervals."""

    general: Estimate
    mismatch: Estimate

    @property
    def sensitivities(self) -> Sensitivities:
        return Sensitivities(self.general.value, self.mismatch.value)

    @property
    def low(self) -> Sensitivities:
        return Sensitivities(self.general.interval[0], self.mismatch.interval[0])

    @property
    def high(self) -> Sensitivities:
        return Sensitivities(self.general.interval[1], self.mismatch.interval[1])


def fit_sensitivities(
    problem_loans: ProblemLoans | None = None,
    cohorts: Cohorts | None = None,
    *,
    general: float | None = None,
    mismatch: float | None = None,
) -> Fit:
    """Estimate the sensitivities from each source, and keep the more precise estimate of each.

    Each source is fitted by least squares on the probit scale: `problem_loans` through the
    twelve-month backtest, and `cohorts` with a constant for each rating, mismatched or not. The
    result is combined with a normal prior at the defaults, of deviation 1, and kept at or above
    zero. The sources are not added, since they record the same defaults.

    Args:
        problem_loans: The history of problem loans, if there is one.
        cohorts: The cohorts of the bank's snapshots, if there are any.
        general: A value to pin. The other term is then fitted given it.
        mismatch: Likewise.

    Returns:
        Each term's value, standard error and source. With no history, or one in which pressure
        hardly moved, they are the defaults, marked as assumed.
    """
    with one_blas_thread():
        return _Learner(problem_loans, cohorts, (general, mismatch)).fit(None)


def sensitivities_by_month(
    problem_loans: ProblemLoans,
    cohorts: Cohorts | None = None,
    *,
    general: float | None = None,
    mismatch: float | None = None,
) -> list[Sensitivities]:
    """Return what `fit_sensitivities` would have given in each month of the history.

    Each uses only the windows and the cohorts that had ended by then. The arguments are the same.
    """
    learner = _Learner(problem_loans, cohorts, (general, mismatch))
    with one_blas_thread():
        return [
            learner.fit(max(month + 1 - YEAR, 0)).sensitivities
            for month in range(problem_loans.months)
        ]


class _Learner:
    """Fits a history up to any month, and keeps the work that the months share."""

    def __init__(self, history: ProblemLoans | None, cohorts: Cohorts | None, pins: Pins) -> None:
        checked("a pinned sensitivity", [pin for pin in pins if pin is not None], at_least=0)
        self.history, self.cohorts, self.pins = history, cohorts, pins
        self.windows = None if history is None else windows(history, YEAR)
        self.window_regression = cache(self._window_regression)
        self.cohort_fit = cache(self._cohort_fit)
        self.prior = _shrunk(NO_EVIDENCE, pins, "assumed")

    def fit(self, starts: int | None) -> Fit:
        """Use the windows and cohorts that start in the first so many months, or all."""
        fits = [self.prior]
        if self.cohorts is not None:
            ended = self.cohorts.start[self.cohorts.start < (np.inf if starts is None else starts)]
            fits.append(self.cohort_fit(int(ended.max(initial=-1))))
        if self.history is not None:
            fits.append(
                self._settled(
                    lambda at: self.window_regression(at).evidence(starts), "problem_loans"
                )
            )
        most_precise = partial(min, key=lambda estimate: round(estimate.standard_error, 9))
        return Fit(
            most_precise([fit.general for fit in fits]),
            most_precise([fit.mismatch for fit in fits]),
        )

    def _settled(self, evidence: Callable[[Around], Evidence], source: Source) -> Fit:
        """Iterate as Gauss and Newton do, around points of a grid so that months can share them."""
        fit, tried = self.prior, set()
        for _ in range(_MOST_ROUNDS):
            general, mismatch = (round(term.value / _GRID) * _GRID for term in _terms(fit))
            if (general, mismatch) in tried:
                break
            tried.add((general, mismatch))
            fit = _shrunk(evidence((general, mismatch)), self.pins, source)
        return fit

    def _cohort_fit(self, last_start: int) -> Fit:
        assert self.cohorts is not None
        cohorts = self.cohorts[self.cohorts.start <= last_start].with_defaults()
        if cohorts.start.size == 0:
            return self.prior
        return self._settled(lambda at: cohorts.regression(np.array(at)).evidence(), "snapshots")

    def _window_regression(self, around: Around) -> Regression:
        assert self.history is not None
        assert self.windows is not None
        spans, point = self.windows, np.array(around)
        predicted, *nudged = (
            ndtri(spans.predicted_from_past(point + nudge))
            for nudge in np.vstack([(0, 0), _NUDGE * np.eye(2)])
        )
        shape, at = (len(self.history.shares), self.history.months), (spans.currency, spans.start)
        errors, slopes = np.zeros(shape), np.zeros((*shape, 2))
        observed, telling = np.zeros(shape, np.bool_), np.zeros((*shape, 2), np.bool_)
        errors[at] = (ndtri(spans.observed) - predicted) / _WINDOW_ERROR
        slopes[at] = (np.array(nudged) - predicted).T / _NUDGE / _WINDOW_ERROR
        observed[at] = True
        telling[at] = (abs(spans.changes.mean(axis=1)) >= LEAST_MOVE).any(axis=1, keepdims=True)
        return Regression(point, errors, slopes, observed, telling, _WINDOW_MEMORY)


def _terms(fit: Fit) -> tuple[Estimate, Estimate]:
    return fit.general, fit.mismatch


def _shrunk(evidence: Evidence, pins: Pins, source: Source) -> Fit:
    """Return the posterior's most likely pair that is not negative, and its deviations."""
    default = np.array(astuple(Sensitivities()))
    precision = evidence.precision + np.eye(2) / _PRIOR_DEVIATION**2
    pull = evidence.pull + default / _PRIOR_DEVIATION**2

    def best_given(held: Pins) -> Floats:
        free = np.array([value is None for value in held])
        values = np.array([value or 0.0 for value in held])
        values[free] = np.linalg.solve(precision[free][:, free], (pull - precision @ values)[free])
        return values

    values = best_given(pins)
    if (values < 0).any():
        general, mismatch = ([None, 0.0] if pin is None else [pin] for pin in pins)
        bounds = product(general, mismatch)
        allowed = [each for each in map(best_given, bounds) if (each >= 0).all()]
        values = max(allowed, key=lambda each: each @ pull - each @ precision @ each / 2)

    free = np.array([pin is None for pin in pins])
    errors = np.zeros(2)
    errors[free] = np.sqrt(np.linalg.inv(precision[free][:, free]).diagonal())
    return Fit(
        *(
            Estimate(float(value), float(error), source if is_free else "pinned")
            for value, error, is_free in zip(values, errors, free, strict=True)
        )
    )
