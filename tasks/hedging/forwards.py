"""The one-year forwards that the bank can deal. A trade's size is its notional at today's spot."""

from dataclasses import dataclass

import numpy as np

from ...models.arrays import Floats, floats
from ...settings.sections.hedging import Dealing
from ...warehouse.datasets import LOANS
from ..analysis import Skipped
from ..capital.balance_sheet import balance_by_currency
from ..context import RunContext, once_a_run
from ..crisis.exposures import booked_position, unbooked_position
from ..crisis.parameters import discount, forward_over_spot, risk_currencies
from ..inputs.market import Market
from ..mismatch.pair_books import pair_books
from ..volatility.returns import Currencies


@dataclass(frozen=True, eq=False)
class Forwards:
    currencies: Currencies
    columns: list[int]
    """Their places in `risk_currencies`."""
    spots: Floats
    forward: Floats
    """The forward over spot."""
    delta: Floats
    """The position that a unit bought adds today: the foreign discount factor."""
    spreads: Floats
    max_buy: Floats
    max_sell: Floats
    unstated: list[list[str]]
    """By currency, the names of the settings that were assumed."""

    def legs(self, market: Market) -> tuple[Floats, Floats]:
        """Return what a unit bought receives and pays, valued in local money after a shock."""
        received = [(1 + market.move(each)) * discount(market, each) for each in self.currencies]
        return floats(received), self.forward * discount(market, market.run.settings.bank.currency)


@once_a_run
def dealt_forwards(run: RunContext) -> Forwards:
    settings, exposed, market = run.settings.hedging, risk_currencies(run), Market(run)
    for currency in sorted(settings.currency.keys() - exposed):
        run.warn("hedging", f"hedging.currency names {currency}, to which the bank is not exposed")
    currencies = tuple(c for c in exposed if c in settings.currency or not settings.currency)
    if not currencies:
        raise Skipped("the bank is exposed to no foreign currency that it can trade")
    terms, unstated = [], []
    for currency in currencies:
        dealing, spot = settings.currency.get(currency, Dealing()), market.spot(currency)
        stated = {
            "spread": settings.spread if dealing.spread is None else dealing.spread,
            "max_buy": dealing.max_buy and dealing.max_buy * spot,
            "max_sell": dealing.max_sell and dealing.max_sell * spot,
        }
        size = _business(run, currency) / discount(market, currency)
        assumed = {"spread": 0.0, "max_buy": size, "max_sell": size}
        terms.append([assumed[name] if value is None else value for name, value in stated.items()])
        unstated.append([name for name, value in stated.items() if value is None])
    spreads, max_buy, max_sell = np.transpose(terms)
    return Forwards(
        currencies,
        columns=[exposed.index(currency) for currency in currencies],
        spots=floats([market.spot(currency) for currency in currencies]),
        forward=floats([forward_over_spot(run, currency) for currency in currencies]),
        delta=floats([discount(market, currency) for currency in currencies]),
        spreads=spreads,
        max_buy=max_buy,
        max_sell=max_sell,
        unstated=unstated,
    )


def _business(run: RunContext, currency: str) -> float:
    """Return enough to close the position and to cover all that is lent at this currency's risk."""
    column, books = risk_currencies(run).index(currency), pair_books(run) if run.has(LOANS) else []
    position = abs(booked_position(run).exposures[column]) + abs(unbooked_position(run)[column])
    at_risk = sum(
        book.rows["exposure"].sum() for book in books if currency in (book.base, book.quote)
    )
    return float(position + max(at_risk, balance_by_currency(run)["assets"].get(currency, 0.0)))
