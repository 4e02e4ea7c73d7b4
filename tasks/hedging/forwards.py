"""The one-year forwards that the bank can deal. A trade's size is its notional at today's spot."""

from dataclasses import dataclass

import numpy as np

from ...models.arrays import Floats, floats
from ...settings import sections
from ...settings.messages import Message
from ...settings.sections.hedging import Dealing
from ..engine.checks import warn
from ..engine.nodes import Skipped
from ..state.crisis.exposures import Exposures
from ..state.crisis.parameters import discount, forward_over_spot
from ..state.market.curves import Curves
from ..state.market.returns import Currencies
from ..state.market.today import Market
from ..state.position.accounts import Accounts


@dataclass(frozen=True, eq=False)
class Forwards:
    currencies: Currencies
    columns: list[int]
    """Their places in `Exposures.currencies`."""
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
        return floats(received), self.forward * discount(market, market.local)


def dealt_forwards(
    accounts: Accounts, exposures: Exposures, curves: Curves, settings: sections.Hedging
) -> Forwards:
    exposed, market = exposures.currencies, accounts.market
    for currency in sorted(settings.currency.keys() - exposed):
        warn("hedging", Message("not_exposed", name="hedging.currency", currency=currency))
    currencies = tuple(c for c in exposed if c in settings.currency or not settings.currency)
    if not currencies:
        raise Skipped(Message("nothing_to_trade"))
    terms, unstated = [], []
    for currency in currencies:
        dealing, spot = settings.currency.get(currency, Dealing()), market.spot(currency)
        stated = {
            "spread": settings.spread if dealing.spread is None else dealing.spread,
            "max_buy": dealing.max_buy and dealing.max_buy * spot,
            "max_sell": dealing.max_sell and dealing.max_sell * spot,
        }
        size = _business(accounts, exposures, currency) / discount(market, currency)
        assumed = {"spread": 0.0, "max_buy": size, "max_sell": size}
        terms.append([assumed[name] if value is None else value for name, value in stated.items()])
        unstated.append([name for name, value in stated.items() if value is None])
    spreads, max_buy, max_sell = np.transpose(terms)
    return Forwards(
        currencies,
        columns=[exposed.index(currency) for currency in currencies],
        spots=floats([market.spot(currency) for currency in currencies]),
        forward=floats([forward_over_spot(market, curves, currency) for currency in currencies]),
        delta=floats([discount(market, currency) for currency in currencies]),
        spreads=spreads,
        max_buy=max_buy,
        max_sell=max_sell,
        unstated=unstated,
    )


def _business(accounts: Accounts, exposures: Exposures, currency: str) -> float:
    """Return enough to close the position and to cover all that is lent at this currency's risk."""
    column, lent = exposures.column(currency), exposures.totals["exposure"]
    position = abs(exposures.booked.exposures[column]) + abs(exposures.unbooked[column])
    at_risk = lent[[currency in pair for pair in lent.index]].sum()
    return float(position + max(at_risk, accounts.by_currency["assets"].get(currency, 0.0)))
