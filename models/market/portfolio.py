"""An FX position that can be repriced under many exchange rates at once.

A move is the relative rise of a currency's local price: 0.35 multiplies it by 1.35. Moves have a
row a scenario and a column a foreign currency. Terms, interest rates and volatilities stay put.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..options.black_scholes import BlackScholes
from ..options.formula import Valuation, value
from ..options.lattice import Contract, tree_price, tree_slopes

LOCAL = -1
"""The column of local money, which does not move."""
_CELLS_AT_ONCE = 500_000


@dataclass(frozen=True)
class Option:
    contract: Contract
    spot: float
    """Today's price of its currency in its counter currency."""
    size: float
    """The notional times the counter currency's local price. Bought is positive."""
    currency: int
    counter: int = LOCAL


class _Columns(NamedTuple):
    """Options as arrays, with an entry each."""

    spot: Floats
    size: Floats
    currency: Integers
    counter: Integers
    volatility: Floats
    terms: Floats


@dataclass(frozen=True)
class Portfolio:
    linear: Floats
    """By foreign currency, in local money: net assets and the present value of forwards' legs."""
    options: tuple[Option, ...] = ()

    @cached_property
    def exposures(self) -> Floats:
        """By foreign currency, in local money: the linear position plus the options' deltas."""
        return self.linear + self._option_exposures.sum(axis=0)[:LOCAL]

    @cached_property
    def option_values(self) -> Floats:
        """Each option's value in local money."""
        return self._columns.size * self._prices(self._columns.spot)

    @property
    def local_option_exposure(self) -> float:
        """The local money in the options' replicating portfolios."""
        return float(self._option_exposures[:, LOCAL].sum())

    def gains(self, moves: Floats) -> Floats:
        """Return each scenario's gain in local money, with every option repriced."""
        gains = moves @ self.linear
        if self.options:
            rows = max(_CELLS_AT_ONCE // len(self.options), 1)
            for start in range(0, len(moves), rows):
                batch = slice(start, start + rows)
                gains[batch] += self._option_gains(moves[batch]).sum(axis=1)
        return gains

    def after(self, move: Floats) -> "Portfolio":
        """Return the same holdings once one scenario has happened."""
        growth = np.append(1 + move, 1.0)
        options = (
            replace(
                option,
                spot=option.spot * growth[option.currency] / growth[option.counter],
                size=option.size * growth[option.counter],
            )
            for option in self.options
        )
        return Portfolio(self.linear * (1 + move), tuple(options))

    def gains_by_currency(self, moves: Floats) -> Floats:
        """Return `gains` in parts, a column a currency.

        Each currency takes what its delta explains. The rest of an option's gain goes to the
        currency that it is written on, or to its counter currency if the first is local.
        """
        parts = moves * self.exposures
        for column in range(len(self.linear)):
            own = [o for o in self.options if column == _risk_column(o)]
            book = Portfolio(np.zeros_like(self.linear), tuple(own))
            parts[:, column] += book.gains(moves) - moves @ book.exposures
        return parts

    def _option_gains(self, moves: Floats) -> Floats:
        options = self._columns
        # Add a column for local money, and a row for today, which a tree prices in one pass.
        growth = np.pad(1 + moves, (0, 1), constant_values=1.0)
        counter = growth[:, options.counter]
        prices = self._prices(options.spot * (growth[:, options.currency] / counter))
        values = options.size * counter * prices
        return values[:-1] - values[-1]

    def _european(self, spots: Floats) -> Valuation:
        return value(BlackScholes(self._columns.volatility), spots, *self._columns.terms)

    def _prices(self, spots: Floats) -> Floats:
        prices = self._european(spots).price
        for at, option in enumerate(self.options):
            if option.contract.needs_tree:
                prices[..., at] = tree_price(option.contract, spots[..., at])
        return prices

    @cached_property
    def _deltas(self) -> Floats:
        deltas = self._european(self._columns.spot).delta
        for at, option in enumerate(self.options):
            if option.contract.needs_tree:
                deltas[at] = tree_slopes(option.contract, option.spot)[0]
        return deltas

    @cached_property
    def _option_exposures(self) -> Floats:
        """An option is Δ of its currency, and the rest of its value in the counter currency."""
        options, each = self._columns, np.arange(len(self.options))
        exposures = np.zeros((len(self.options), len(self.linear) + 1))
        if self.options:
            in_currency = options.size * options.spot * self._deltas
            exposures[each, options.currency] += in_currency
            exposures[each, options.counter] += self.option_values - in_currency
        return exposures

    @cached_property
    def _columns(self) -> _Columns:
        contracts = [option.contract for option in self.options]
        terms = [(c.strike, c.years, c.local_rate, c.foreign_rate, c.put) for c in contracts]
        return _Columns(
            spot=np.array([option.spot for option in self.options]),
            size=np.array([option.size for option in self.options]),
            currency=np.array([option.currency for option in self.options], dtype=np.int64),
            counter=np.array([option.counter for option in self.options], dtype=np.int64),
            volatility=np.array([contract.volatility for contract in contracts]),
            terms=np.array(terms, dtype=float).reshape(-1, 5).T,
        )


def _risk_column(option: Option) -> int:
    return option.counter if option.currency == LOCAL else option.currency
