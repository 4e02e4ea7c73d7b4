"""A book of options, and what those on one pair are worth at many exchange rates.

Their worth is a function of one rate, and mostly a smooth one. So over a range of rates each option
is priced at nine Chebyshev points. Those that the polynomial fits are added up there, and read off
at every rate together. The others are tried again on each half of the range, and when few are left
they are priced at each rate.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.polynomial import chebyshev

from ..arrays import Floats, Integers
from ..options.contracts import Contracts
from ..options.pricer import Pricer

LOCAL = -1
"""The column of local money, which does not move."""
WORTH_A_FIT = 20
"""Fewer options than this on a pair are priced at every rate."""

_POINTS = chebyshev.chebpts2(9)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_POINTS, len(_POINTS) - 1))
# Of the last two coefficients, as a share of spot times the whole range of the rate's logarithm.
_TOLERANCE = 1e-5
# A knock-out may be worth something only between two points, if they are many deviations apart.
_WIDEST_IN_DEVIATIONS = 8
_FEW_PRICES, _PRICES_AT_ONCE = 5000, 100_000


def _no_columns() -> Integers:
    return np.empty(0, np.int64)


@dataclass(frozen=True, eq=False)
class OptionBook:
    """Every array has an entry an option."""

    pricer: Pricer = field(default_factory=lambda: Pricer(Contracts.of([])))
    spot: Floats = field(default_factory=lambda: np.empty(0))
    """Today's price of its currency in its counter currency."""
    size: Floats = field(default_factory=lambda: np.empty(0))
    """The notional times the counter currency's local price. Bought is positive."""
    currency: Integers = field(default_factory=_no_columns)
    counter: Integers = field(default_factory=_no_columns)

    def in_columns(self, columns: Integers) -> "OptionBook":
        """Return the book with the currency of each column c in column `columns[c]`."""
        return replace(self, currency=columns[self.currency], counter=columns[self.counter])

    def pairs(self) -> Iterator["PairOptions"]:
        """Yield the options on each pair. An indexed unit is local, so its options are left out."""
        sides = {*zip(self.currency.tolist(), self.counter.tolist(), strict=True)}
        for currency, counter in sorted(sides - {(LOCAL, LOCAL)}):
            which = np.flatnonzero((self.currency == currency) & (self.counter == counter))
            yield PairOptions(self, which, currency, counter)


@dataclass(frozen=True, eq=False)
class PairOptions:
    book: OptionBook
    which: Integers
    currency: int
    counter: int

    @property
    def risk_column(self) -> int:
        """The currency that they are written on, or their counter currency if that is local."""
        return self.counter if self.currency == LOCAL else self.currency

    @property
    def kinks(self) -> Floats:
        """The growths of the pair's rate that reach a strike or a barrier."""
        terms = self.book.pricer.contracts[self.which]
        growths = np.array([terms.strike, terms.barrier]) / self.book.spot[self.which]
        return growths[growths > 0]

    def worth(self, growth: Floats) -> Floats:
        """Return their value, at the counter currency's price today, once the rate has grown.

        `plain_worth` is the plain version.
        """
        distinct, place = np.unique(growth, return_inverse=True)
        if len(self.which) < WORTH_A_FIT:
            return self.plain_worth(distinct)[place]
        tolerance = _TOLERANCE * np.log(distinct[-1] / distinct[0])
        return self._fitted(distinct, tolerance)[place]

    def plain_worth(self, growth: Floats) -> Floats:
        """Return `worth` by pricing every option at every rate."""
        batches = np.array_split(growth, len(growth) * len(self.which) // _PRICES_AT_ONCE + 1)
        size = self.book.size[self.which]
        return np.concatenate([(self._prices(batch) * size).sum(axis=1) for batch in batches])

    def _prices(self, growth: Floats) -> Floats:
        return self.book.pricer.prices(np.outer(growth, self.book.spot[self.which]), self.which)

    def _fitted(self, growth: Floats, tolerance: float) -> Floats:
        """`growth` is in rising order."""
        if len(growth) <= 2 * len(_POINTS) or len(growth) * len(self.which) <= _FEW_PRICES:
            return self.plain_worth(growth)
        logs = np.log(growth / growth[0])
        width, place = logs[-1], 2 * logs / logs[-1] - 1
        coefficients = _TO_COEFFICIENTS @ self._prices(
            growth[0] * np.exp(width * (_POINTS + 1) / 2)
        )

        terms, spot = self.book.pricer.contracts[self.which], self.book.spot[self.which]
        lowest, highest = terms.survives(np.outer(growth[[0, -1]], spot))
        is_narrow = width > _WIDEST_IN_DEVIATIONS * terms.volatility * np.sqrt(terms.years)
        is_unseen = (lowest != highest) | (terms.has_barrier & is_narrow & (lowest > 0))
        fits = ~is_unseen & (np.abs(coefficients[-2:]).sum(axis=0) <= tolerance * spot)

        worth = chebyshev.chebval(place, coefficients @ (self.book.size[self.which] * fits))
        if not fits.all():
            rest = replace(self, which=self.which[~fits])
            for half in (place < 0, place >= 0):
                worth[half] += rest._fitted(growth[half], tolerance)
        return worth
