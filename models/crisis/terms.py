"""Amounts that are piecewise linear in exchange rates, and their exact sum in many years at once.

With g the growth S′/S of each currency's local price, a term is worth, in local money,

    weight × max(slope × g[base] + intercept × g[quote], 0)

That covers a mismatched loan's legs on any pair and, with no intercept, a plain exposure.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Booleans, Floats, Integers, floats
from ..expected.pools import distinct

_STRIKE_STEP = 0.002


class _Line(NamedTuple):
    """The terms on one pair, added up: a slope and an intercept between each two strikes."""

    base: int
    quote: int
    strikes: Floats
    slopes: Floats
    intercepts: Floats


@dataclass(frozen=True, eq=False)
class Terms:
    owner: Integers
    """The borrower or group that each belongs to."""
    base: Integers
    """A column of the growth. The term is counted under this currency."""
    quote: Integers
    weight: Floats
    slope: Floats
    intercept: Floats

    @classmethod
    def of(cls, *columns: ArrayLike) -> Self:
        """Take the fields in their order. They broadcast."""
        arrays = np.broadcast_arrays(*map(np.atleast_1d, columns))
        owner, base, quote = (array.astype(np.int64) for array in arrays[:3])
        return cls(owner, base, quote, *(array.astype(np.float64) for array in arrays[3:]))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        parts = parts or [cls.of(*[[]] * 6)]
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))

    def __getitem__(self, chosen: Booleans | Integers) -> Self:
        return type(self)(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def merged(self) -> Self:
        """Join each owner's terms whose strikes are within 0.2%, however they are split up.

        A joined term is exact unless the rate lies among its strikes. There it is short by at
        most 0.05% of its amount.
        """
        terms = self[(self.weight != 0) & ((self.slope > 0) | (self.intercept > 0))]
        has_strike = terms.slope * terms.intercept < 0
        strike = np.divide(
            -terms.intercept, terms.slope, np.ones(len(has_strike)), where=has_strike
        )
        sides = (has_strike, terms.slope > 0, terms.weight > 0)
        band = np.rint(np.log(strike) / _STRIKE_STEP).astype(np.int64)
        first, joined = distinct(terms.owner, terms.base, terms.quote, *sides, band)
        weight = floats(np.bincount(joined, terms.weight))
        slope, intercept = (
            np.bincount(joined, terms.weight * it) / weight for it in (terms.slope, terms.intercept)
        )
        return replace(terms[first], weight=weight, slope=slope, intercept=intercept)

    def each(self, growth: Floats) -> Floats:
        """Return every term's worth in one year."""
        reach = self.slope * growth[self.base] + self.intercept * growth[self.quote]
        return self.weight * np.maximum(reach, 0.0)

    def plain_totals(self, growth: Floats) -> Floats:
        """The plain version of `totals`: every term in every year."""
        return floats([np.bincount(self.base, self.each(year), len(year)) for year in growth])

    def totals(self, growth: Floats) -> Floats:
        """Return the sum by year and currency. A year costs one search among sorted strikes."""
        totals = np.zeros_like(growth)
        for line in self._lines:
            base, quote = growth[:, line.base], growth[:, line.quote]
            piece = np.searchsorted(line.strikes, base / quote)
            totals[:, line.base] += line.slopes[piece] * base + line.intercepts[piece] * quote
        return totals

    @cached_property
    def _lines(self) -> list[_Line]:
        pair = self.base * (self.quote.max(initial=0) + 1) + self.quote
        return [_line(self[pair == each]) for each in np.flatnonzero(np.bincount(pair))]


def _line(terms: Terms) -> _Line:
    """A call counts above its strike and a put below it. With no strike, it is always or never."""
    has_strike = terms.slope * terms.intercept < 0
    always = ~has_strike & (terms.slope + terms.intercept > 0)
    struck = np.flatnonzero(has_strike)
    strikes = -terms.intercept[struck] / terms.slope[struck]
    order = np.argsort(strikes, kind="stable")
    struck = struck[order]
    is_call = terms.slope[struck] > 0

    def running(amounts: Floats) -> Floats:
        calls, puts = amounts[struck] * is_call, amounts[struck] * ~is_call
        passed = np.append(0.0, np.cumsum(calls))
        ahead = np.append(np.cumsum(puts[::-1])[::-1], 0.0)
        return amounts[always].sum() + passed + ahead

    slopes, intercepts = (
        running(terms.weight * terms.slope),
        running(terms.weight * terms.intercept),
    )
    return _Line(int(terms.base[0]), int(terms.quote[0]), strikes[order], slopes, intercepts)
