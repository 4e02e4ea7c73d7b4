"""Spots and curves on the run's date or an earlier one.

A day before a series begins takes its first value, and the run warns of it.
"""

from bisect import bisect_right
from dataclasses import dataclass
from datetime import date

import pandas as pd

from ....models.arrays import Floats
from ....models.market.curves import ZeroCurve
from ....settings.messages import Message
from ...engine.checks import warn
from ...engine.memo import memoised
from ...engine.nodes import Skipped, shared
from ..market.curves import Curves
from ..market.fixings import Fixings
from ..market.returns import ReturnHistory
from ..market.today import Market
from .trades import TradeHistory


@dataclass(frozen=True, eq=False)
class PastPrices:
    today: Market
    fixings: Fixings
    curves: Curves
    returns: ReturnHistory
    traded: set[str]
    """The currencies of today's live trades. A missing curve of theirs refuses the run."""

    def spot(self, currency: str, day: date) -> float:
        """Return the latest local price on or before a day."""
        if day == self.today.as_of or currency == self.today.local:
            return self.today.spot(currency)
        dates, rates = self._in_force(currency)
        if not dates:
            raise Skipped(Message("held_without_rate", currency=currency, day=day))
        if day < dates[0]:
            warn("assumed_fixing", Message("first_fixing_assumed", currency=currency, day=dates[0]))
        return float(rates[max(bisect_right(dates, day) - 1, 0)])

    def cross(self, currency: str, counter: str, day: date) -> float:
        return self.spot(currency, day) / self.spot(counter, day)

    @memoised
    def first_touch(
        self, currency: str, counter: str, since: date, barrier: float
    ) -> tuple[bool, date | None]:
        """Return whether a barrier is above a day's rate, and when a later fixing reached it."""
        is_above = barrier > self.cross(currency, counter, since)
        dates, rates = self._crosses(currency, counter)
        later = rates[(start := bisect_right(dates, since)) :]
        reached = later >= barrier if is_above else later <= barrier
        return is_above, dates[start + int(reached.argmax())] if reached.any() else None

    @memoised
    def curve(self, currency: str, day: date) -> ZeroCurve:
        """Return the curve that trades are valued on."""
        dates, is_past = self.curves.dates(currency), day < self.today.as_of
        if is_past and self.today.curve(currency) is None and currency not in self.traded:
            raise Skipped(Message("no_curve_for_derivatives", currency=currency, day=day))
        if not (is_past and dates):
            return self.today.required_curve(currency, "derivatives")
        if day < dates[0]:
            warn("assumed_curve", Message("first_curve_assumed", currency=currency, day=dates[0]))
        return self.curves.dated(currency, dates[max(bisect_right(dates, day) - 1, 0)])

    def precedes_curves(self, currency: str, day: date) -> bool:
        """Return True if `curve` gives a later day's curve for this day."""
        dates = self.curves.dates(currency)
        return bool(dates) and day < dates[0]

    @memoised
    def _in_force(self, currency: str) -> tuple[list[date], Floats]:
        return _dated(self.fixings.in_force(currency, self.today.local))

    @memoised
    def _crosses(self, currency: str, counter: str) -> tuple[list[date], Floats]:
        return _dated(self.fixings.cross_history(currency, counter))


@shared(version=1)
def past_prices(
    market: Market, fixings: Fixings, curves: Curves, returns: ReturnHistory, trades: TradeHistory
) -> PastPrices:
    return PastPrices(market, fixings, curves, returns, trades.live_currencies(market.as_of))


def _dated(rates: pd.Series) -> tuple[list[date], Floats]:
    return rates.index.to_numpy().astype("datetime64[D]").tolist(), rates.to_numpy(float)
