"""Volatilities and covariances as they could have been estimated on a day."""

from dataclasses import asdict
from datetime import date
from typing import NamedTuple

import numpy as np

from ...models.arrays import Floats
from ...models.volatility.covariance import correlation, ewma_covariance, sma_covariance
from ...models.volatility.garch import Garch, fit_garch
from ...models.volatility.repair import is_valid, nearest_correlation
from ..context import RunContext, once_a_run
from .returns import Currencies, enough_returns, shared_returns


class GarchForecast(NamedTuple):
    daily: float
    """The next day's volatility; the EWMA's if the fit's status is not ok."""
    fit: Garch | None
    fitted_on: date
    observations: int

    @property
    def status(self) -> str:
        return self.fit.status if self.fit else "short_history"


def covariance(run: RunContext, currencies: Currencies, day: date, method: str) -> Floats:
    """Return the daily covariance by `sma`, `ewma` or `garch`, with any pinned correlations."""
    if method == "garch":
        sd = np.array([garch_forecast(run, currency, day).daily for currency in currencies])
    else:
        sd = np.sqrt(np.diag(_estimated(run, currencies, day, method)))
    return np.outer(sd, sd) * correlations(run, currencies, day, method)


def correlations(run: RunContext, currencies: Currencies, day: date, method: str) -> Floats:
    matrix = correlation(_estimated(run, currencies, day, method))
    for pair, pinned in run.settings.market.correlations.items():
        if {*pair.split("/")} <= {*currencies}:
            a, b = map(currencies.index, pair.split("/"))
            matrix[a, b] = matrix[b, a] = pinned
    if is_valid(matrix):
        return matrix
    mended = nearest_correlation(matrix)
    if day == run.as_of:
        run.warn(
            "correlation_repair",
            "market.correlations makes a matrix that no returns could have: the nearest valid one "
            f"is used, which moves a correlation by up to {np.abs(mended - matrix).max():.2f}",
        )
    return mended


def garch_forecast(run: RunContext, currency: str, day: date) -> GarchForecast:
    """Carry the fit of the last month end forward through the returns since."""
    month_end = _last_month_end(day)
    fit, start, count = _month_end_fit(run, currency, month_end)
    if fit and fit.status == "ok":
        variance = fit.variances(enough_returns(run, (currency,), day)[start:, 0])[-1]
    else:
        variance = _estimated(run, (currency,), day, "ewma").item()
    return GarchForecast(float(np.sqrt(variance)), fit, month_end, count)


def _estimated(run: RunContext, currencies: Currencies, day: date, method: str) -> Floats:
    market = run.settings.market
    recent = enough_returns(run, currencies, day)[-market.window :]
    return sma_covariance(recent) if method == "sma" else ewma_covariance(recent, market.ewma_decay)


@once_a_run
def _month_end_fit(run: RunContext, currency: str, day: date) -> tuple[Garch | None, int, int]:
    """Return the fit, the place of its first return, and how many it used."""
    returns = shared_returns(run, (currency,)).until(day)[:, 0]
    sample = returns[-run.settings.market.garch_window :]
    if not len(sample):
        return None, 0, 0
    fit = run.cached(("garch", sample), lambda: asdict(fit_garch(sample)))
    return Garch(**fit), len(returns) - len(sample), len(sample)


def _last_month_end(day: date) -> date:
    """A month ends on its last weekday. Holidays play no part, since results ignore them."""
    next_weekday = np.busday_offset(day, 1, roll="backward")
    first_of_month = next_weekday.astype("datetime64[M]").astype("datetime64[D]")
    return min(day, (first_of_month - 1).item())
