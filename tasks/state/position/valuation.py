"""What a trade amounts to on a day: sums of money, or a live option."""

import math
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from ....models.market.curves import DAYS_PER_YEAR
from ....models.options.lattice import Contract, tree_price
from ....settings.messages import Message
from ...engine.nodes import Skipped
from ..market.today import Shock
from .past_prices import PastPrices
from .trades import Trade


@dataclass(frozen=True)
class Claim:
    """What one unit of a trade's notional gives."""

    status: str
    in_currency: float = 0.0
    in_counter: float = 0.0
    """Present values, each in its own currency."""
    option: Contract | None = None


@dataclass(frozen=True)
class Valuer:
    """Values trades at a day's prices. Of a shock, it applies all but the move in spot."""

    prices: PastPrices
    day: date
    shock: Shock = field(default_factory=Shock)
    _spots: dict[str, float] = field(default_factory=dict, init=False)
    _rates: dict[tuple[str, int], float] = field(default_factory=dict, init=False)

    def spot(self, currency: str) -> float:
        if currency not in self._spots:
            self._spots[currency] = self.prices.spot(currency, self.day)
        return self._spots[currency]

    def cross(self, trade: Trade) -> float:
        return self.spot(trade.currency) / self.spot(trade.counter)

    def rate(self, currency: str, days: int) -> float:
        if (currency, days) not in self._rates:
            rate = float(self.prices.curve(currency, self.day).at(days))
            self._rates[currency, days] = rate + self.shock.rate_shifts.get(currency, 0.0)
        return self._rates[currency, days]

    def claim(self, trade: Trade) -> Claim:
        if self._is_knocked_out(trade):
            return Claim("knocked_out")
        if (days := (trade.maturity - self.day).days) <= 0:
            return self._settled(trade)
        years = days / DAYS_PER_YEAR
        own_rate, counter_rate = self.rate(trade.currency, days), self.rate(trade.counter, days)
        if not trade.is_option:
            paid = trade.strike * math.exp(-counter_rate * years)
            return Claim("live", math.exp(-own_rate * years), -paid)
        volatility = self._volatility(trade) * self.shock.volatility_factor
        option = Contract(
            trade.strike,
            years,
            counter_rate,
            own_rate,
            volatility,
            put=trade.kind == "put",
            american=trade.american,
            barrier=trade.barrier,
            barrier_is_above=self._barrier_is_above(trade),
        )
        return Claim("live", option=option)

    def unit_value(self, trade: Trade) -> float:
        """Return what one unit of notional is worth, in local money."""
        claim, cross = self.claim(trade), np.array(self.cross(trade))
        worth = claim.in_currency * cross + claim.in_counter
        if option := claim.option:
            worth = tree_price(option, cross) if option.needs_tree else option.european(cross)
        return float(worth) * self.spot(trade.counter)

    def on(self, day: date) -> "Valuer":
        return replace(self, day=day)

    def _settled(self, trade: Trade) -> Claim:
        delivered = Claim("settled", 1.0, -trade.strike)
        if not trade.is_option and trade.kind != "ndf":
            return delivered
        difference = self.on(trade.maturity).cross(trade) - trade.strike
        if trade.kind == "ndf":
            return Claim("settled", in_counter=difference)
        if trade.kind == "call":
            return delivered if difference > 0 else Claim("lapsed")
        return Claim("settled", -1.0, trade.strike) if difference < 0 else Claim("lapsed")

    def _volatility(self, trade: Trade) -> float:
        if trade.volatility is not None:
            return trade.volatility
        try:
            return self.prices.returns.pair_volatility(trade.currency, trade.counter, self.day)
        except Skipped as short:
            lacking = Message("option_without_volatility", id=trade.trade_id)
            raise Skipped(Message.joined([lacking, str(short)])) from None

    def _barrier_is_above(self, trade: Trade) -> bool:
        return trade.barrier is not None and trade.barrier > self.on(trade.first_listed).cross(
            trade
        )

    def _is_knocked_out(self, trade: Trade) -> bool:
        if trade.barrier is None:
            return False
        until = min(self.day, trade.maturity)
        seen = self.prices.cross_rates(trade.currency, trade.counter, trade.first_listed, until)
        above = self._barrier_is_above(trade)
        return bool((seen >= trade.barrier if above else seen <= trade.barrier).any())
