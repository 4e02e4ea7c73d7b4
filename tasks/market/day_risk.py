"""VaR by any method, of the position held on a day, from the rates known on that day."""

import math
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import numpy as np

from ...models.arrays import Floats
from ...models.market import var
from ...models.market.scenarios import filtered_returns, simulated_returns, stressed_window
from ...models.volatility.covariance import ewma_volatilities
from ..analysis import Skipped
from ..context import RunContext, once_a_run
from ..volatility.estimates import covariance
from ..volatility.returns import Currencies, enough_returns, shared_returns
from .holdings import Holdings, holdings_on, own_position

_PARAMETRIC = "parametric_"
_SIMULATED = "monte_carlo"


class StressedPeriod(NamedTuple):
    currencies: Currencies
    returns: Floats
    start: date
    end: date


@dataclass(frozen=True)
class DayRisk:
    run: RunContext
    held: Holdings
    method: str
    confidence: float
    _priced: dict[int, tuple[Floats, int]] = field(default_factory=dict, init=False)

    def over(self, days: int) -> var.TailRisk:
        if not self.held.currencies:
            return var.TailRisk(0.0, 0.0)
        if self.method.startswith(_PARAMETRIC):
            exposures = self.held.portfolio.exposures
            return var.parametric_risk(exposures, self._covariance(), self.confidence).over(days)
        losses, scaled_days = self._losses(days)
        return var.empirical_risk(losses, self.confidence).over(scaled_days)

    def standard_error(self, days: int) -> float | None:
        if self.method != _SIMULATED:
            return None
        return var.var_standard_error(self._losses(days)[0], self.confidence)

    def by_currency(self, days: int) -> tuple[Floats, Floats]:
        """Return each currency's VaR if it alone moved, and its Euler part of the whole."""
        portfolio, confidence = self.held.portfolio, self.confidence
        alone = np.eye(len(self.held.currencies))
        if self.method.startswith(_PARAMETRIC):
            matrix = self._covariance() * days
            risks = [
                var.parametric_risk(portfolio.exposures * a, matrix, confidence) for a in alone
            ]
            parts = var.parametric_contributions(portfolio.exposures, matrix, confidence)
        else:
            moves, scaled_days = self._scenarios(days)
            risks = [
                var.empirical_risk(-portfolio.gains(moves * a), confidence).over(scaled_days)
                for a in alone
            ]
            tail = len(moves) * (1 - confidence)
            neighbours = int(tail / 4) if self.method == _SIMULATED else 0
            losses = -portfolio.gains_by_currency(moves) * math.sqrt(scaled_days)
            parts = var.empirical_contributions(losses, confidence, neighbours)
        return np.array([risk.var for risk in risks]), parts

    def _covariance(self) -> Floats:
        estimator = "sma" if self.method == _SIMULATED else self.method.removeprefix(_PARAMETRIC)
        return covariance(self.run, self.held.currencies, self.held.day, estimator)

    def _losses(self, days: int) -> tuple[Floats, int]:
        if days not in self._priced:
            moves, scaled_days = self._scenarios(days)
            self._priced[days] = -self.held.portfolio.gains(moves), scaled_days
        return self._priced[days]

    def _scenarios(self, days: int) -> tuple[Floats, int]:
        """Return the moves, and the days whose root scales their losses to the horizon."""
        market, held = self.run.settings.market, self.held
        if self.method == _SIMULATED:
            draws = simulated_returns(self._covariance() * days, market.scenarios, market.seed)
            return np.expm1(draws), 1
        history = enough_returns(self.run, held.currencies, held.day)
        returns = history[-market.window :]
        if self.method == "stressed":
            returns = history[_worst_window(self.run, held.day, self.confidence)]
        elif self.method == "filtered_historical":
            sd = _daily_volatilities(self.run, held.currencies)[: len(history) + 1]
            returns = filtered_returns(returns, sd[-market.window - 1 : -1], sd[-1])
        return np.expm1(returns), days


def stressed_period(run: RunContext) -> StressedPeriod | None:
    """Return the past period that is worst for today's position, if it has a VaR."""
    try:
        if not (currencies := own_position(run).currencies):
            return None
        window = _worst_window(run, run.as_of, run.settings.market.confidence)
    except Skipped:
        return None
    history, wanted = shared_returns(run, currencies), run.settings.market.stressed_window
    if len(history.values) < wanted:
        run.warn(
            "stressed_window",
            f"the stressed period is the whole history: {len(history.values)} returns, where "
            f"market.stressed_window is {wanted}",
        )
    start, end = history.fixing_dates[[window.start + 1, window.stop]].tolist()
    return StressedPeriod(currencies, history.values[window], start, end)


@once_a_run
def _worst_window(run: RunContext, day: date, confidence: float) -> slice:
    held = holdings_on(run, day)
    history = enough_returns(run, held.currencies, day)
    length = min(run.settings.market.stressed_window, len(history))
    return stressed_window(-held.portfolio.gains(np.expm1(history)), history, length, confidence)


@once_a_run
def _daily_volatilities(run: RunContext, currencies: Currencies) -> Floats:
    market = run.settings.market
    return ewma_volatilities(
        shared_returns(run, currencies).values, market.ewma_decay, market.window
    )
