"""Daily log returns of currencies' local prices."""

import hashlib
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ....models.arrays import Floats
from ....models.volatility.covariance import annualised, ewma_volatilities, log_returns
from ....settings import sections
from ....settings.messages import Message
from ...engine.checks import warn
from ...engine.memo import memoised
from ...engine.nodes import Skipped, shared
from .fixings import Fixings

Currencies = tuple[str, ...]

_TOLERATED_LOSS = 0.1
_HASHED_TOGETHER = 128
_LONG_WEEKEND = np.timedelta64(5, "D")
_LONG_STEPS = 6


def daily_part(rates: pd.Series) -> pd.Series:
    """Return the fixings since the last weekly or monthly stretch, whose moves are not a day's."""
    is_long = pd.Series(np.diff(rates.index.to_numpy()) > _LONG_WEEKEND)
    ends = np.flatnonzero(is_long.rolling(_LONG_STEPS).sum() == _LONG_STEPS)
    return rates.iloc[ends[-1] + 1 :] if ends.size else rates


@dataclass(frozen=True)
class Returns:
    fixing_dates: NDArray[np.datetime64]
    """One more than there are returns: return t runs from date t to date t + 1."""
    values: Floats
    """A row a day, oldest first, and a column a currency."""

    def until(self, day: date) -> Floats:
        fixings = int(np.searchsorted(self.fixing_dates, np.datetime64(day), "right"))
        return self.values[: max(fixings - 1, 0)]

    def hash_until(self, day: date) -> str:
        """Hash the returns up to a day, and their dates. Days share all but their last block."""
        count = len(self.until(day))
        blocks = count // _HASHED_TOGETHER
        return self._chained(self._block_hashes[blocks], blocks * _HASHED_TOGETHER, count)

    @cached_property
    def _block_hashes(self) -> list[str]:
        hashes = [""]
        for stop in range(_HASHED_TOGETHER, len(self.values) + 1, _HASHED_TOGETHER):
            hashes.append(self._chained(hashes[-1], stop - _HASHED_TOGETHER, stop))
        return hashes

    def _chained(self, earlier: str, start: int, stop: int) -> str:
        rows = self.values[start:stop].tobytes() + self.fixing_dates[start : stop + 1].tobytes()
        return hashlib.sha256(earlier.encode() + rows).hexdigest()


@dataclass(frozen=True, eq=False)
class ReturnHistory:
    fixings: Fixings
    settings: sections.Market

    @memoised
    def of(self, currencies: Currencies) -> Returns:
        """Return the moves between the dates on which all these currencies have a fixing."""
        histories = [daily_part(self.fixings.history(each)) for each in currencies]
        rates = pd.concat(histories, axis=1, join="inner")
        dates = rates.index.to_numpy().astype("datetime64[D]")
        return Returns(dates, log_returns(rates.to_numpy(float)))

    def enough(self, currencies: Currencies, day: date | None = None) -> Floats:
        """Return the returns up to a day, or today. Be skipped if they do not fill the window."""
        day = day or self.fixings.as_of
        returns, window = self.of(currencies).until(day), self.settings.window
        if len(returns) >= window:
            return returns
        counts = {"held": len(returns), "day": day, "window": window}
        if len(currencies) == 1:
            raise Skipped(Message("too_few_returns", currency=currencies[0], **counts))
        raise Skipped(Message("too_few_shared_returns", currencies=currencies, **counts))

    def cache_key(self, currencies: Currencies, day: date) -> list[object]:
        """Return, for a cache key, all that an estimate for these currencies on a day can read."""
        key: list[object] = [currencies, day, self.settings]
        if currencies:
            groups = dict.fromkeys([currencies, *((each,) for each in currencies)])
            key += [self.of(group).hash_until(day) for group in groups]
        return key

    @memoised
    def pair_volatility(self, currency: str, counter: str, day: date) -> float:
        """Return a pair's yearly `sma` volatility; before the first full window, that window's."""
        window = self.settings.window
        sides = tuple(side for side in (currency, counter) if side != self.fixings.local)
        returns, end = self.enough(sides), max(len(self.of(sides).until(day)), window)
        moves = returns[end - window : end] @ np.array([1, -1][: len(sides)])
        return annualised(float(moves.std(ddof=1)))

    @memoised
    def daily_volatilities(self, currencies: Currencies) -> Floats:
        """Return the EWMA volatility that could have been forecast for each day, and tomorrow."""
        values, settings = self.of(currencies).values, self.settings
        return ewma_volatilities(values, settings.ewma_decay, settings.window)

    def warn_of_lost_dates(self, currencies: Currencies) -> None:
        """Warn when these currencies are fixed on such different days that many are dropped."""
        common = self.of(currencies).fixing_dates[-self.settings.window - 1 :]
        fixed = {c: int((self.of((c,)).fixing_dates >= common[0]).sum()) for c in currencies}
        if len(common) < (1 - _TOLERATED_LOSS) * (most := max(fixed.values())):
            fewest = min(fixed, key=lambda currency: fixed[currency])
            counts = {"shared": len(common), "all": most, "day": common[0], "fewest": fewest}
            warn("shared_dates", Message("few_shared_dates", currencies=currencies, **counts))


@shared(version=2)
def return_history(fixings: Fixings, settings: sections.Market) -> ReturnHistory:
    return ReturnHistory(fixings, settings)
