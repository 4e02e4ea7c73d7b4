"""VaR by any method, of the position held on a day, from the rates known on that day."""

import math
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....models.arrays import Floats
from ....models.market import var
from ....models.market.scenarios import filtered_returns, simulated_returns, stressed_window
from ....settings import sections
from ....settings.messages import Message
from ...engine.checks import warn
from ...engine.nodes import Skipped, shared
from ..market.estimates import Estimates
from ..market.returns import Currencies, ReturnHistory
from .holdings import Holdings, Position

_PARAMETRIC = "parametric_"
_SIMULATED = "monte_carlo"


@dataclass(frozen=True)
class DayRisk:
    estimates: Estimates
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

    @cached_property
    def worst_window(self) -> slice:
        """The run of past returns in which this position would have had its highest VaR."""
        returns = self.estimates.returns
        history = returns.enough(self.held.currencies, self.held.day)
        length = min(returns.settings.stressed_window, len(history))
        losses = -self.held.portfolio.gains(np.expm1(history))
        return stressed_window(losses, history, length, self.confidence)

    def _covariance(self) -> Floats:
        estimator = "sma" if self.method == _SIMULATED else self.method.removeprefix(_PARAMETRIC)
        return self.estimates.covariance(self.held.currencies, self.held.day, estimator)

    def _losses(self, days: int) -> tuple[Floats, int]:
        if days not in self._priced:
            moves, scaled_days = self._scenarios(days)
            self._priced[days] = -self.held.portfolio.gains(moves), scaled_days
        return self._priced[days]

    def _scenarios(self, days: int) -> tuple[Floats, int]:
        """Return the moves, and the days whose root scales their losses to the horizon."""
        market, held = self.estimates.returns.settings, self.held
        if self.method == _SIMULATED:
            draws = simulated_returns(self._covariance() * days, market.scenarios, market.seed)
            return np.expm1(draws), 1
        history = self.estimates.returns.enough(held.currencies, held.day)
        returns = history[-market.window :]
        if self.method == "stressed":
            returns = history[self.worst_window]
        elif self.method == "filtered_historical":
            sd = self.estimates.returns.daily_volatilities(held.currencies)[: len(history) + 1]
            returns = filtered_returns(returns, sd[-market.window - 1 : -1], sd[-1])
        return np.expm1(returns), days


class StressedPeriod(NamedTuple):
    """The past period that is worst for today's position."""

    currencies: Currencies
    returns: Floats
    start: date
    end: date


@shared(version=1)
def stressed_period(
    position: Position, estimates: Estimates, market: sections.Market
) -> StressedPeriod:
    if not (currencies := position.today.currencies):
        raise Skipped(Message("no_foreign_currency"))
    window = DayRisk(estimates, position.today, "stressed", market.confidence).worst_window
    history = estimates.returns.of(currencies)
    if (held := len(history.values)) < (wanted := market.stressed_window):
        warn("stressed_window", Message("stressed_period_is_all", held=held, wanted=wanted))
    start, end = history.fixing_dates[[window.start + 1, window.stop]].tolist()
    return StressedPeriod(currencies, history.values[window], start, end)


def dates_with_var(position: Position, returns: ReturnHistory) -> list[date]:
    """Return the fixing dates of today's currencies that have a full window up to them."""
    return returns.of(position.today.currencies).fixing_dates[returns.settings.window :].tolist()
