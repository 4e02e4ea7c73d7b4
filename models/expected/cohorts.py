"""Twelve-month cohorts of the bank's own borrowers."""

from dataclasses import dataclass, fields
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from ..arrays import Booleans, Floats, Integers, checked, floats
from .evidence import LEAST_MOVE, Regression
from .loans import whole_numbers
from .scenarios import YEAR

_COMMON_SHOCK = 0.1
"""On the probit scale, until the history shows its own. It is an asset correlation of 1%."""
_MEMORY = 24
_ROUNDS, _SETTLED = 30, 1e-4
_LARGEST_PROBIT = 7.0


@dataclass(frozen=True)
class Cohorts:
    """Performing borrowers, followed for twelve months. Build it with `Cohorts.of`."""

    start: Integers
    rating: Integers
    mismatched: Booleans
    borrowers: Floats
    defaults: Floats
    dollar_pressure: Floats
    own_pressure: Floats

    @classmethod
    def of(
        cls,
        start: ArrayLike,
        rating: ArrayLike,
        mismatched: ArrayLike,
        borrowers: ArrayLike,
        defaults: ArrayLike,
        dollar_pressure: ArrayLike,
        own_pressure: ArrayLike,
    ) -> Self:
        """Check the counts, which are arrays that broadcast. Cohorts may overlap.

        Args:
            start: The cohort's month, numbered from zero, on the grid of any `ProblemLoans`.
            rating: The borrowers' rating then, as a number.
            mismatched: Whether they were mismatched then.
            borrowers: How many they were. Several rows may share a start and a rating.
            defaults: How many defaulted in the next twelve months.
            dollar_pressure: Its mean over those months: see `next_year_means`.
            own_pressure: The same for their own pressure, times their unhedged share. It is not
                read for borrowers who were not mismatched.

        Raises:
            ValueError: If a value is missing or out of bounds.
        """
        mismatched = np.asarray(mismatched, dtype=np.bool_)
        columns: Any = np.broadcast_arrays(
            whole_numbers("start", start, at_most=100 * YEAR),
            whole_numbers("rating", rating),
            mismatched,
            checked("borrowers", borrowers, at_least=0),
            checked("defaults", defaults, at_least=0),
            checked("dollar_pressure", dollar_pressure, at_least=0),
            checked("own_pressure", np.where(mismatched, floats(own_pressure), 0), at_least=0),
        )
        cohorts = cls(*(column.ravel() for column in columns))
        if (cohorts.defaults > cohorts.borrowers).any():
            raise ValueError("a cohort has more defaults than borrowers")
        return cohorts[cohorts.borrowers > 0]

    def __getitem__(self, rows: Booleans) -> Self:
        return type(self)(**{each.name: getattr(self, each.name)[rows] for each in fields(self)})

    def with_defaults(self) -> Self:
        """Leave out the classes in which nobody or everybody defaulted: they show no slope."""
        classes = self._classes()
        rate = np.bincount(classes, self.defaults) / np.bincount(classes, self.borrowers)
        return self[((rate > 0) & (rate < 1))[classes]]

    def regression(self, around: Floats) -> Regression:
        """Linearise PD = Φ(the class's constant + shift).

        A class is a rating, mismatched or not. The ratings are summed into two series, since they
        share their shocks.
        """
        classes, months = self._classes(), int(self.start.max()) + 1 - int(self.start.min())
        cell = self.mismatched * months + self.start - self.start.min()

        def by_month(values: Floats) -> Floats:
            return floats(np.bincount(cell, values, 2 * months)).reshape(2, months)

        def class_mean(values: Floats, weights: Floats) -> Floats:
            return (np.bincount(classes, values * weights) / np.bincount(classes, weights))[classes]

        pressures = (self.dollar_pressure, self.own_pressure)
        shift = around[0] * pressures[0] + around[1] * pressures[1]
        rates = self.defaults / self.borrowers
        probit = (
            ndtri(class_mean(rates, self.borrowers)) + shift - class_mean(shift, self.borrowers)
        )
        observed = by_month(self.borrowers) > 0
        rounds = 0
        while True:
            rows = self._linearised(probit)
            response = np.where(observed, by_month(rows.response), 1)
            deviation = np.sqrt(_COMMON_SHOCK**2 + by_month(rows.luck) / response**2)
            share = rows.response / response.ravel()[cell]
            weights = share / deviation.ravel()[cell] ** 2
            step = class_mean(rows.error, weights)
            probit = probit + np.clip(step, -0.5, 0.5)
            rounds += 1
            if abs(step).max() < _SETTLED or rounds == _ROUNDS:
                break

        departures = [pressure - class_mean(pressure, weights) for pressure in pressures]
        slopes = np.stack([by_month(share * each) for each in departures], axis=-1)
        return Regression(
            around,
            errors=by_month(share * rows.error) / deviation,
            slopes=slopes / deviation[..., None],
            observed=observed,
            telling=np.broadcast_to(self._has_moved(classes), slopes.shape),
            memory=_MEMORY,
            intercepts=1,
        )

    def _classes(self) -> Integers:
        return np.unique(2 * self.rating + self.mismatched, return_inverse=True)[1]

    def _has_moved(self, classes: Integers) -> Booleans:
        """Say for each term whether some class met pressures that were far enough apart."""
        pressures = np.column_stack([self.dollar_pressure, self.own_pressure])
        highest, lowest = np.zeros((classes.max() + 1, 2)), np.full((classes.max() + 1, 2), np.inf)
        np.maximum.at(highest, classes, pressures)
        np.minimum.at(lowest, classes, pressures)
        return (highest - lowest).max(axis=0) >= 2 * LEAST_MOVE

    def _linearised(self, probit: Floats) -> "_Rows":
        probit = np.clip(probit, -_LARGEST_PROBIT, _LARGEST_PROBIT)
        pd = ndtr(probit)
        response = self.borrowers * np.exp(-(probit**2) / 2) / np.sqrt(2 * np.pi)
        surprise = self.defaults - self.borrowers * pd
        return _Rows(response, surprise / response, self.borrowers * pd * (1 - pd))


class _Rows(NamedTuple):
    response: Floats
    """The defaults that a unit of probit adds."""
    error: Floats
    """Observed less expected defaults, in units of probit."""
    luck: Floats
    """The binomial variance of the defaults."""


def next_year_means(pressure: ArrayLike) -> Floats:
    """Return, for each month, the mean of the twelve after it; NaN where they have not all come."""
    padded = np.append(floats(pressure)[1:], np.full(YEAR, np.nan))
    return np.lib.stride_tricks.sliding_window_view(padded, YEAR).mean(axis=1)
