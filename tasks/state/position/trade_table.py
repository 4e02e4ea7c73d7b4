"""Many trades as arrays, with what no day's prices change worked out once."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from ....models.arrays import Booleans, Floats, Integers
from .past_prices import PastPrices
from .trades import Trade

_NEVER = date.max.toordinal() + 1


@dataclass(frozen=True, eq=False)
class TradeTable:
    """`Trade`'s fields, with NaN for what is missing. Dates are ordinals."""

    trades: Sequence[Trade]
    currencies: list[str]
    currency: Integers
    counter: Integers
    """Places in `currencies`."""
    notional: Floats
    strike: Floats
    maturity: Integers
    volatility: Floats
    is_option: Booleans
    put: Booleans
    american: Booleans
    barrier: Floats
    barrier_is_above: Booleans
    knocked_out_on: Integers

    @classmethod
    def of(cls, trades: Sequence[Trade], prices: PastPrices) -> "TradeTable":
        currencies = sorted({each.currency for each in trades} | {each.counter for each in trades})
        place = {currency: at for at, currency in enumerate(currencies)}
        is_above, knocked_out_on = np.zeros(len(trades), bool), np.full(len(trades), _NEVER)
        for at, trade in enumerate(trades):
            if trade.barrier is not None:
                watched = trade.currency, trade.counter, trade.first_listed, trade.barrier
                is_above[at], touched = prices.first_touch(*watched)
                if touched and touched <= trade.maturity:
                    knocked_out_on[at] = touched.toordinal()
        return cls(
            trades,
            currencies,
            currency=np.array([place[each.currency] for each in trades], np.int64),
            counter=np.array([place[each.counter] for each in trades], np.int64),
            notional=np.array([each.notional for each in trades], float),
            strike=np.array([each.strike for each in trades], float),
            maturity=np.array([each.maturity.toordinal() for each in trades], np.int64),
            volatility=np.array([each.volatility for each in trades], float),
            is_option=np.array([each.is_option for each in trades], bool),
            put=np.array([each.kind == "put" for each in trades], bool),
            american=np.array([each.american for each in trades], bool),
            barrier=np.array([each.barrier for each in trades], float),
            barrier_is_above=is_above,
            knocked_out_on=knocked_out_on,
        )

    def by_currency(self, in_currency: Floats, in_counter: Floats) -> dict[str, float]:
        """Add up amounts of each trade's two currencies."""
        totals = sum(
            np.bincount(side, amounts, len(self.currencies))
            for side, amounts in ((self.currency, in_currency), (self.counter, in_counter))
        )
        return dict(zip(self.currencies, np.asarray(totals, float).tolist(), strict=True))

    def currencies_of(self, chosen: Booleans) -> list[str]:
        places = np.union1d(self.currency[chosen], self.counter[chosen])
        return [self.currencies[place] for place in places]
