"""Volatilities and covariances as they could have been estimated on a day."""

from dataclasses import asdict, dataclass
from datetime import date
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from ....models.arrays import Floats
from ....models.volatility.covariance import correlation, ewma_covariance, sma_covariance
from ....models.volatility.garch import Garch, fit_garch
from ....models.volatility.repair import is_valid, nearest_correlation
from ....settings.messages import Message
from ...engine.cache import ContentCache
from ...engine.checks import warn
from ...engine.memo import memoised
from ...engine.nodes import shared
from .returns import Currencies, ReturnHistory


class GarchForecast(NamedTuple):
    daily: float
    """The next day's volatility; the EWMA's if the fit's status is not ok."""
    fit: Garch | None
    fitted_on: date
    observations: int

    @property
    def status(self) -> str:
        return self.fit.status if self.fit else "short_history"


@dataclass(frozen=True, eq=False)
class Estimates:
    as_of: date
    returns: ReturnHistory
    cache: ContentCache

    def covariance(self, currencies: Currencies, day: date, method: str) -> Floats:
        """Return the daily covariance by `sma`, `ewma` or `garch`, with any pinned correlations."""
        if method == "garch":
            sd = np.array([self.garch(currency, day).daily for currency in currencies])
        else:
            sd = np.sqrt(np.diag(self._unpinned(currencies, day, method)))
        return np.outer(sd, sd) * self.correlations(currencies, day, method)

    def correlations(self, currencies: Currencies, day: date, method: str) -> Floats:
        matrix = correlation(self._unpinned(currencies, day, method))
        for pair, pinned in self.returns.settings.correlations.items():
            if {*pair.split("/")} <= {*currencies}:
                a, b = map(currencies.index, pair.split("/"))
                matrix[a, b] = matrix[b, a] = pinned
        if is_valid(matrix):
            return matrix
        mended = nearest_correlation(matrix)
        if day == self.as_of:
            most = np.abs(mended - matrix).max()
            warn("correlation_repair", Message("correlations_repaired", most=most))
        return mended

    def garch(self, currency: str, day: date) -> GarchForecast:
        """Carry the fit of the last month end forward through the returns since."""
        month_end = _last_month_end(day)
        fit, start, count = self._month_end_fit(currency, month_end)
        if fit and fit.status == "ok":
            variance = fit.variances(self.returns.enough((currency,), day)[start:, 0])[-1]
        else:
            variance = self._unpinned((currency,), day, "ewma").item()
        return GarchForecast(float(np.sqrt(variance)), fit, month_end, count)

    def garch_errors(self, currency: str) -> Floats:
        """Return the standard errors of today's fit: see `Garch.standard_errors`."""
        fit, start, count = self._month_end_fit(currency, _last_month_end(self.as_of))
        sample = self.returns.of((currency,)).values[start : start + count, 0]
        return fit.standard_errors(sample) if fit else np.full(4, np.nan)

    def _unpinned(self, currencies: Currencies, day: date, method: str) -> Floats:
        settings = self.returns.settings
        recent = self.returns.enough(currencies, day)[-settings.window :]
        if method == "sma":
            return sma_covariance(recent)
        return ewma_covariance(recent, settings.ewma_decay)

    @memoised
    def _month_end_fit(self, currency: str, day: date) -> tuple[Garch | None, int, int]:
        """Return the fit, the place of its first return, and how many it used."""
        returns = self.returns.of((currency,)).until(day)[:, 0]
        sample = returns[-self.returns.settings.garch_window :]
        if not len(sample):
            return None, 0, 0
        fit = self.cache.get(("garch", sample), lambda: asdict(fit_garch(sample)))
        return Garch(**fit), len(returns) - len(sample), len(sample)


@shared(version=1)
def estimates(as_of: date, returns: ReturnHistory, cache: ContentCache) -> Estimates:
    return Estimates(as_of, returns, cache)


def correlation_rows(currencies: Currencies, matrix: Floats) -> pd.DataFrame:
    pairs = pd.DataFrame(product(currencies, repeat=2), columns=["currency_a", "currency_b"])
    return pairs.assign(correlation=matrix.ravel())


def _last_month_end(day: date) -> date:
    """A month ends on its last weekday. Holidays play no part, since results ignore them."""
    next_weekday = np.busday_offset(day, 1, roll="backward")
    first_of_month = next_weekday.astype("datetime64[M]").astype("datetime64[D]")
    return min(day, (first_of_month - 1).item())
