"""What trades amount to on a day: sums of money, or live options."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from ....models.arrays import Booleans, Floats
from ....models.market.curves import DAYS_PER_YEAR
from ....models.options.contracts import Contracts
from ....models.options.pricer import Pricer
from ....settings.messages import Message
from ...engine.nodes import Skipped
from ..market.today import Shock
from .past_prices import PastPrices
from .trade_table import TradeTable
from .trades import Trade


@dataclass(frozen=True, eq=False)
class Claims:
    """What one unit of each trade's notional gives."""

    table: TradeTable
    is_live: Booleans
    is_knocked_out: Booleans
    in_currency: Floats
    in_counter: Floats
    """Present values, each in its own currency. A live option has none."""
    cross: Floats
    counter_spot: Floats
    options: Pricer
    """The live options, in the trades' order."""

    @property
    def is_live_option(self) -> Booleans:
        return self.is_live & self.table.is_option

    @property
    def legs(self) -> tuple[Floats, Floats]:
        """The sums of money that each whole trade gives, in its currency and in its counter."""
        return self.table.notional * self.in_currency, self.table.notional * self.in_counter

    @property
    def statuses(self) -> np.ndarray:
        has_lapsed = self.table.is_option & (self.in_currency == 0)
        cases = [self.is_knocked_out, self.is_live, has_lapsed]
        return np.select(cases, ["knocked_out", "live", "lapsed"], "settled")

    @property
    def unit_values(self) -> Floats:
        """What one unit of each notional is worth, in local money."""
        worth = self.in_currency * self.cross + self.in_counter
        worth[self.is_live_option] = self.options.prices(self.cross[self.is_live_option])
        return worth * self.counter_spot


@dataclass(frozen=True)
class Valuer:
    """Values trades at a day's prices. Of a shock, it applies all but the move in spot."""

    prices: PastPrices
    day: date
    shock: Shock = field(default_factory=Shock)

    def spot(self, currency: str) -> float:
        return self.prices.spot(currency, self.day)

    def value(self, trades: Sequence[Trade], notionals: Sequence[float] | None = None) -> float:
        """Return the trades' worth in local money, or that of other `notionals` of them."""
        table = TradeTable.of(trades, self.prices)
        amounts = table.notional if notionals is None else notionals
        return float((self.claims(table).unit_values * amounts).sum())

    def claims(self, table: TradeTable) -> Claims:
        days = table.maturity - self.day.toordinal()
        is_knocked_out = table.knocked_out_on <= self.day.toordinal()
        is_live, years = (days > 0) & ~is_knocked_out, days / DAYS_PER_YEAR

        own_rate, counter_rate = np.zeros((2, len(days)))
        for currency in table.currencies_of(is_live):
            curve, place = self.prices.curve(currency, self.day), table.currencies.index(currency)
            for side, rates in ((table.currency, own_rate), (table.counter, counter_rate)):
                own = is_live & (side == place)
                rates[own] = curve.at(days[own]) + self.shock.rate_shifts.get(currency, 0.0)

        is_forward, is_option = is_live & ~table.is_option, is_live & table.is_option
        in_currency = np.where(is_forward, np.exp(-own_rate * years), 0.0)
        in_counter = np.where(is_forward, -table.strike * np.exp(-counter_rate * years), 0.0)
        for at in np.flatnonzero(~is_live & ~is_knocked_out).tolist():
            in_currency[at], in_counter[at] = self._settled(table.trades[at])

        volatility = self._volatilities(table, is_option) * self.shock.volatility_factor
        terms = table.strike, years, counter_rate, own_rate, volatility, table.put, table.american
        options = Contracts(*terms, table.barrier, table.barrier_is_above)[is_option]
        spots = np.array([self.spot(currency) for currency in table.currencies])
        return Claims(
            table,
            is_live,
            is_knocked_out,
            in_currency,
            in_counter,
            cross=spots[table.currency] / spots[table.counter],
            counter_spot=spots[table.counter],
            options=Pricer(options),
        )

    def _settled(self, trade: Trade) -> tuple[float, float]:
        """Return what a matured trade gave, in its currency and in its counter currency."""
        if not trade.is_option and trade.kind != "ndf":
            return 1.0, -trade.strike
        difference = self.prices.cross(trade.currency, trade.counter, trade.maturity) - trade.strike
        if trade.kind == "ndf":
            return 0.0, difference
        sign = 1.0 if trade.kind == "call" else -1.0
        return (sign, -sign * trade.strike) if sign * difference > 0 else (0.0, 0.0)

    def _volatilities(self, table: TradeTable, is_wanted: Booleans) -> Floats:
        """Return the stated volatilities, and for those wanted that have none, their pair's."""
        volatility = table.volatility.copy()
        while (lacking := is_wanted & np.isnan(volatility)).any():
            trade = table.trades[at := int(lacking.argmax())]
            try:
                found = self.prices.returns.pair_volatility(trade.currency, trade.counter, self.day)
            except Skipped as short:
                said = Message("option_without_volatility", id=trade.trade_id)
                raise Skipped(Message.joined([said, str(short)])) from None
            alike = (table.currency == table.currency[at]) & (table.counter == table.counter[at])
            volatility[lacking & alike], is_wanted = found, is_wanted & ~alike
        return volatility
