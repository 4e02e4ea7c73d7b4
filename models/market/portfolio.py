"""An FX position that can be repriced under many exchange rates at once.

A move is the relative rise of a currency's local price: 0.35 multiplies it by 1.35. Moves have a
row a scenario and a column a foreign currency. Terms, interest rates and volatilities stay put.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..arrays import Floats
from .option_book import LOCAL as LOCAL
from .option_book import OptionBook, PairOptions


@dataclass(frozen=True)
class Portfolio:
    linear: Floats
    """By foreign currency, in local money: net assets and the present value of forwards' legs."""
    options: OptionBook = field(default_factory=OptionBook)

    @cached_property
    def exposures(self) -> Floats:
        """By foreign currency, in local money: the linear position plus the options' deltas."""
        return self.linear + self._option_exposures.sum(axis=0)[:LOCAL]

    @cached_property
    def option_values(self) -> Floats:
        """Each option's value in local money."""
        return self.options.size * self.options.pricer.prices(self.options.spot)

    @property
    def local_option_exposure(self) -> float:
        """The local money in the options' replicating portfolios."""
        return float(self._option_exposures[:, LOCAL].sum())

    def gains(self, moves: Floats) -> Floats:
        """Return each scenario's gain in local money, with every option repriced."""
        return moves @ self.linear + sum(gains for _, gains in self._option_gains(moves))

    def after(self, move: Floats) -> "Portfolio":
        """Return the same holdings once one scenario has happened."""
        growth, book = np.append(1 + move, 1.0), self.options
        spot = book.spot * growth[book.currency] / growth[book.counter]
        moved = replace(book, spot=spot, size=book.size * growth[book.counter])
        return Portfolio(self.linear * (1 + move), moved)

    def gains_by_currency(self, moves: Floats) -> Floats:
        """Return `gains` in parts, a column a currency.

        Each currency takes what its delta explains. The rest of an option's gain goes to the
        currency that it is written on, or to its counter currency if the first is local.
        """
        parts = moves * self.exposures
        for pair, gains in self._option_gains(moves):
            deltas = self._option_exposures[pair.which].sum(axis=0)[:LOCAL]
            parts[:, pair.risk_column] += gains - moves @ deltas
        return parts

    def _option_gains(self, moves: Floats) -> Iterator[tuple[PairOptions, Floats]]:
        # With a column for local money, and a row for today.
        growth = np.ones(np.add(moves.shape, 1))
        growth[:-1, :LOCAL] += moves
        for pair in self._pairs:
            counter = growth[:, pair.counter]
            values = counter * pair.worth(growth[:, pair.currency] / counter)
            yield pair, values[:-1] - values[-1]

    @cached_property
    def _pairs(self) -> list[PairOptions]:
        return [*self.options.pairs()]

    @cached_property
    def _option_exposures(self) -> Floats:
        """An option is Δ of its currency, and the rest of its value in the counter currency."""
        book, each = self.options, np.arange(len(self.options.size))
        exposures = np.zeros((len(each), len(self.linear) + 1))
        if each.size:
            in_currency = book.size * book.spot * book.pricer.slopes(book.spot)[0]
            exposures[each, book.currency] += in_currency
            exposures[each, book.counter] += self.option_values - in_currency
        return exposures
