"""Rating histories, and cohort estimates of migration."""

import calendar
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

import numpy as np
from scipy.special import betaincinv

from ..arrays import Booleans, Floats, Integers

UNRATED = -1
"""The state of a borrower who is withdrawn, has left the book, or has not yet arrived."""
INTERVAL_TAIL = 0.025
"""What a 95% confidence interval leaves out on each side."""


@dataclass(frozen=True)
class RatingHistory:
    """Rating events, at most one a borrower and day, in any order, observed until `end`."""

    borrower: Integers
    """Numbered from zero."""
    day: Integers
    """As `date.toordinal()`."""
    state: Integers
    """A position on the rating scale, or UNRATED."""
    end: date


def period_bounds(first: date, end: date, months: int) -> list[date]:
    """Return `end` and every `months` before it, back to `first`, oldest first.

    From a month's last day, the bounds are month ends.
    """
    at_month_end = end.day == calendar.monthrange(end.year, end.month)[1]
    bounds = []
    for index in range(end.year * 12 + end.month - 1, first.year * 12 - 1, -months):
        year, month = index // 12, index % 12 + 1
        last_day = calendar.monthrange(year, month)[1]
        bounds.append(date(year, month, last_day if at_month_end else min(end.day, last_day)))
    return [bound for bound in reversed(bounds) if bound >= first]


def cohort_counts(
    history: RatingHistory, is_default: Booleans, months: int, allow_cures: bool = False
) -> Integers:
    """Count borrowers by their rating at the start (rows) and end (columns) of each period.

    A default inside a period counts, cured or not. A borrower who ends it unrated without
    defaulting leaves the count. Without `allow_cures`, one who starts in default stays there.
    """
    size = len(is_default)
    counts = np.zeros((size, size), dtype=np.int64)
    if history.day.size == 0:
        return counts
    order = np.argsort(history.day, kind="stable")
    borrower, day, state = history.borrower[order], history.day[order], history.state[order]
    in_default = np.append(is_default, False)  # so that UNRATED can index it
    bounds = period_bounds(date.fromordinal(int(day[0])), history.end, months)
    cuts = np.searchsorted(day, [bound.toordinal() for bound in bounds], side="right")

    def latest(events: Integers, before: Integers) -> Integers:
        """Return the states `before`, updated by each borrower's last one of these events."""
        last = np.full(before.size, -1)
        np.maximum.at(last, borrower[events], events)
        return np.where(last >= 0, state[last], before)

    nobody = np.full(borrower.max() + 1, UNRATED)
    start = latest(np.arange(cuts[0]), nobody) if bounds else nobody
    for first_event, end_event in pairwise(cuts):
        events = np.arange(first_event, end_event)
        end = latest(events, start)
        outcome = latest(events[in_default[state[events]]], end)
        from_default = end if allow_cures else np.where(end == UNRATED, UNRATED, start)
        outcome = np.where(in_default[start], from_default, outcome)
        counted = (start != UNRATED) & (outcome != UNRATED)
        np.add.at(counts, (start[counted], outcome[counted]), 1)
        start = end
    return counts


def cohort_matrix(counts: Integers, absorbing: Booleans) -> Floats:
    """Return each count over its row's total. An unobserved row is NaN, unless it is absorbing."""
    totals = counts.sum(axis=1, keepdims=True)
    matrix = np.divide(counts, totals, out=np.full(counts.shape, np.nan), where=totals > 0)
    matrix[absorbing] = np.eye(len(counts))[absorbing]
    return matrix


def cohort_interval(counts: Integers, absorbing: Booleans) -> tuple[Floats, Floats]:
    """Return each probability's 95% Clopper-Pearson interval.

    For k moves of n, it runs from the 2.5% point of Beta(k, n − k + 1) to the 97.5% point of
    Beta(k + 1, n − k). A move that was never seen keeps an upper bound above zero.
    """
    others = counts.sum(axis=1, keepdims=True) - counts
    lower = np.where(counts > 0, betaincinv(np.maximum(counts, 1), others + 1, INTERVAL_TAIL), 0)
    upper = np.where(
        others > 0, betaincinv(counts + 1, np.maximum(others, 1), 1 - INTERVAL_TAIL), 1
    )
    matrix = cohort_matrix(counts, absorbing)
    no_sample = np.isnan(matrix) | absorbing[:, None]
    return np.where(no_sample, matrix, lower), np.where(no_sample, matrix, upper)


def compounded(matrix: Floats, periods: int) -> Floats:
    """Return Pⁿ: what a Markov chain would do in n periods.

    An unobserved row stays NaN, and whoever reaches its rating is taken to stay there.
    """
    unobserved = np.isnan(matrix)
    power = np.linalg.matrix_power(np.where(unobserved, np.eye(len(matrix)), matrix), periods)
    return np.where(unobserved, np.nan, power)
