"""Duration estimates of rating migration: a Markov chain in continuous time."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Booleans, Floats, Integers
from .migration import INTERVAL_TAIL, UNRATED, RatingHistory

_DAYS_PER_YEAR = 365.25
_RESAMPLES = 1000
_TERMS = 18  # 1/19! is below a float's last digit


@dataclass(frozen=True)
class Durations:
    moves: Integers
    """How many went from each rating (rows) straight to each other one."""
    years: Floats
    """The borrower-years spent in each rating."""

    def __add__(self, other: "Durations") -> "Durations":
        return Durations(self.moves + other.moves, self.years + other.years)


@dataclass(frozen=True, eq=False)
class Spells:
    """Each unbroken stay of a borrower in a rating."""

    borrower: Integers
    state: Integers
    days: Integers
    following: Integers
    """The state that it moved to. A withdrawal or the history's end is no move: UNRATED."""

    def durations(self, ratings: int) -> Durations:
        moves = (self.state * ratings + self.following)[self.following != UNRATED]
        return Durations(
            np.bincount(moves, minlength=ratings**2).reshape(ratings, ratings),
            np.bincount(self.state, self.days, minlength=ratings) / _DAYS_PER_YEAR,
        )


def spells(history: RatingHistory) -> Spells:
    order = np.lexsort((history.day, history.borrower))
    is_new = np.diff(history.borrower[order], prepend=-1) != 0
    order = order[is_new | (np.diff(history.state[order], prepend=UNRATED) != 0)]
    borrower, day, state = history.borrower[order], history.day[order], history.state[order]
    goes_on = np.diff(borrower, append=-1) == 0
    days = np.where(goes_on, np.roll(day, -1), history.end.toordinal()) - day
    following = np.where(goes_on, np.roll(state, -1), UNRATED)
    rated = state != UNRATED
    return Spells(borrower[rated], state[rated], days[rated], following[rated])


def generator(moves: Integers, years: Floats, absorbing: Booleans) -> Floats:
    """Return G, with gᵢⱼ = movesᵢⱼ/yearsᵢ and rows that add up to zero.

    Nobody leaves an absorbing or an unobserved rating. `moves` may be a stack of matrices.
    """
    can_leave = ((years > 0) & ~absorbing)[:, None]
    rates = np.divide(moves, years[:, None], out=np.zeros(moves.shape), where=can_leave)
    return rates - np.eye(len(years)) * rates.sum(axis=-1, keepdims=True)


def duration_matrix(seen: Durations, absorbing: Booleans, years: float) -> Floats:
    """Return exp(t·G). An unobserved row is NaN, unless it is absorbing."""
    return _exponential(seen.moves, seen.years, absorbing, years)


def duration_interval(
    seen: Durations, absorbing: Booleans, years: float, seed: int
) -> tuple[Floats, Floats]:
    """Return each probability's 95% interval, by drawing the counts of moves again as Poisson.

    Resampling never draws a move that was not seen. So no interval is narrower than the exact
    bound for a count of zero, an intensity of −ln(0.025)/years spent.
    """
    moves = np.random.default_rng(seed).poisson(seen.moves, (_RESAMPLES, *seen.moves.shape))
    matrices = _exponential(moves, seen.years, absorbing, years)
    lower, upper = np.quantile(matrices, [INTERVAL_TAIL, 1 - INTERVAL_TAIL], axis=0)

    estimated = (seen.years > 0) & ~absorbing
    horizons = np.divide(years, seen.years, out=np.zeros(len(estimated)), where=estimated)
    unseen = (1 - INTERVAL_TAIL**horizons)[:, None]
    stays = np.eye(len(estimated), dtype=bool)
    return (
        np.where(stays, np.minimum(lower, 1 - unseen), lower),
        np.where(stays, upper, np.maximum(upper, unseen)),
    )


def _exponential(moves: Integers, spent: Floats, absorbing: Booleans, years: float) -> Floats:
    """Return exp(t·G) as (e⁻¹·Σ (I + t·G/n)ᵏ/k!)ⁿ, with n so large that no term is negative.

    SciPy's `expm` takes a stack one matrix at a time through threaded LAPACK: seconds on a busy
    machine.
    """
    rates, identity = years * generator(moves, spent, absorbing), np.eye(len(spent))
    steps = math.ceil(max(-rates.min(), 1))
    step, series = identity + rates / steps, identity
    for term in range(_TERMS, 0, -1):
        series = identity + step @ series / term
    matrix = np.linalg.matrix_power(series / series.sum(axis=-1, keepdims=True), steps).clip(max=1)
    return np.where(((spent > 0) | absorbing)[:, None], matrix, np.nan)
