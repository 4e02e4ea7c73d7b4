"""Daily log returns of currencies' local prices."""

import hashlib
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...models.arrays import Floats
from ...models.volatility.covariance import log_returns
from ...settings.errors import DataRefused
from ..analysis import Skipped
from ..context import RunContext, once_a_run
from ..inputs.book import held_currencies
from ..inputs.fixings import quoted_currencies, rate_history
from ..inputs.market import latest_fixing

Currencies = tuple[str, ...]

_TOLERATED_LOSS = 0.1
_HASHED_TOGETHER = 128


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


@once_a_run
def shared_returns(run: RunContext, currencies: Currencies) -> Returns:
    """Return the moves between the dates on which all these currencies have a fixing."""
    rates = pd.concat([rate_history(run, each) for each in currencies], axis=1, join="inner")
    dates = rates.index.to_numpy().astype("datetime64[D]")
    return Returns(dates, log_returns(rates.to_numpy(float)))


def history_key(run: RunContext, currencies: Currencies, day: date) -> list[object]:
    """Return, for a cache key, all that an estimate for these currencies on a day can read."""
    key: list[object] = [currencies, day, run.settings.market]
    if currencies:
        groups = dict.fromkeys([currencies, *((each,) for each in currencies)])
        key += [shared_returns(run, group).hash_until(day) for group in groups]
    return key


def enough_returns(run: RunContext, currencies: Currencies, day: date) -> Floats:
    """Return the shared returns up to a day, or be skipped if they do not fill the window."""
    returns, window = shared_returns(run, currencies).until(day), run.settings.market.window
    if len(returns) < window:
        verb = "has" if len(currencies) == 1 else "share"
        raise Skipped(
            f"{', '.join(currencies)} {verb} {len(returns)} daily returns up to {day}, and "
            f"market.window is {window}"
        )
    return returns


def warn_of_lost_dates(run: RunContext, currencies: Currencies) -> None:
    shared = shared_returns(run, currencies).fixing_dates[-run.settings.market.window - 1 :]
    fixed = {
        currency: int((shared_returns(run, (currency,)).fixing_dates >= shared[0]).sum())
        for currency in currencies
    }
    if len(shared) < (1 - _TOLERATED_LOSS) * max(fixed.values()):
        fewest = min(fixed, key=lambda currency: fixed[currency])
        run.warn(
            "shared_dates",
            f"{', '.join(currencies)} share only {len(shared)} of {max(fixed.values())} fixing "
            f"dates since {shared[0]}, and {fewest} has the fewest: in VaR and correlations, "
            "moves over several days count as one day's",
        )


@once_a_run
def measured_currencies(run: RunContext) -> Currencies:
    """Return the foreign currencies that the bank holds; with none, all that are still quoted."""
    is_foreign = run.settings.bank.is_foreign
    if held := tuple(filter(is_foreign, held_currencies(run))):
        return held
    if quoted := tuple(c for c in quoted_currencies(run) if is_foreign(c) and _is_usable(run, c)):
        return quoted
    raise Skipped(f"no foreign currency has a recent price in {run.settings.bank.currency}")


def _is_usable(run: RunContext, currency: str) -> bool:
    try:
        latest_fixing(run, currency)
    except DataRefused as error:
        run.warn("unheld_currency", f"{currency} has no volatility: {error}")
        return False
    return True
