"""Profit over economic capital, as a hedge changes them, in the crisis model's own years."""

from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...models.arrays import Floats, floats
from ...models.crisis.allocation import weighted_mean
from ...models.crisis.rates import mean_growth
from ...models.hedging import black_litterman
from ...models.hedging.hedged_var import hedged_var
from ...models.hedging.optimiser import Limit, Measure, Problem
from ...models.hedging.views import is_riskless
from ...settings import sections
from ...settings.messages import Message
from ..engine.checks import warn
from ..engine.nodes import Skipped, shared
from ..state.crisis.simulation import Loss, Simulation, Years
from .forwards import Forwards
from .stressed_ratios import Desk

LEAST_CAPITAL = 1e-9
"""As a share of the bank's size. A perfect hedge needs no capital, and has no finite return."""


@dataclass(frozen=True)
class CrisisMeasures:
    accounting_loss: Measure
    economic_capital: Measure
    simulation: Simulation

    def joint_loss(self, forwards: Forwards, trades: Floats) -> Loss:
        """Return the loss behind `economic_capital`, with these trades dealt at mid."""
        joint, bought = self.simulation.views["economic"]["joint"], forwards.delta * trades
        growth, mean = self.simulation.years.growth, mean_growth(self.simulation.crises.model)
        parts, means = joint.parts.copy(), joint.means.copy()
        parts[:, forwards.columns] += bought * (forwards.forward - growth[:, forwards.columns])
        means[forwards.columns] += bought * (forwards.forward - mean[forwards.columns])
        return Loss(parts, means, joint.probabilities)


@shared(version=1)
def crisis_measures(
    desk: Desk, simulation: Simulation, settings: sections.Crisis
) -> CrisisMeasures:
    if (joint := simulation.views["economic"].get("joint")) is None:
        raise Skipped(Message("no_joint_capital"))
    given = desk.forwards, simulation.years, settings.confidence[-1]
    mean = mean_growth(simulation.crises.model)[desk.forwards.columns]
    return CrisisMeasures(
        _hedged_var(*given, simulation.views["accounting"]["fx"]),
        _hedged_var(*given, joint, net_of_mean=mean),
        simulation,
    )


def _hedged_var(
    forwards: Forwards,
    years: Years,
    confidence: float,
    loss: Loss,
    net_of_mean: Floats | None = None,
) -> Measure:
    """Return VaR or, given the rates' mean growth, VaR less the expected loss, the hedge's too.

    VaR's gradient is a forward's mean loss in VaR's years.
    """
    less, centre = (0.0, forwards.forward) if net_of_mean is None else (loss.expected, net_of_mean)
    lost = forwards.delta * (centre - years.growth[:, forwards.columns])

    @cache
    def measure(*trades: float) -> tuple[Floats, Floats]:
        var, slopes = hedged_var(loss.distribution, lost, floats(trades), confidence)
        return floats([var - less]), slopes[None]

    return lambda trades: measure(*trades)


def _expected_returns(simulation: Simulation, settings: sections.Hedging) -> Floats:
    """Return the forwards' returns by currency, blended with the manager's views."""
    currencies, years = simulation.exposures.currencies, simulation.years
    for view in settings.views:
        if unknown := sorted(view.currencies.keys() - currencies):
            raise Skipped(Message("not_exposed", name="hedging.views", currency=unknown[0]))
    forward = simulation.crises.model.forward
    if not settings.views:
        return forward - 1
    surprises = years.growth[:, :-1] - mean_growth(simulation.crises.model)
    covariance = floats(
        [weighted_mean(years.probabilities * one, surprises) for one in surprises.T]
    )
    picks = floats([[view.currencies.get(c, 0.0) for c in currencies] for view in settings.views])
    for number in np.flatnonzero(is_riskless(covariance, picks)) + 1:
        warn("hedging", Message("view_ignored", number=number))
    variances = [
        max(settings.tau * pick @ covariance @ pick, 0.0)
        if view.variance is None
        else view.variance
        for view, pick in zip(settings.views, picks, strict=True)
    ]
    returns = [view.expected_return for view in settings.views]
    return black_litterman(covariance, forward - 1, picks, returns, settings.tau, variances).mean


def crisis_thresholds(desk: Desk, settings: sections.Hedging) -> dict[str, float]:
    """Return the limits on both figures: the tighter of `[hedging]` and `[limits]`."""
    thresholds = {}
    for name, own in {
        "accounting_loss": settings.max_accounting_loss,
        "economic_capital": settings.max_economic_capital,
    }.items():
        stated = [own, desk.thresholds.get(name)]
        if stated := [each for each in stated if each is not None]:
            thresholds[name] = min(stated)
    return thresholds


class Raroc(NamedTuple):
    problem: Problem
    returns: pd.DataFrame
    """The rows of `hedge_returns`."""


@shared(version=1)
def raroc(desk: Desk, measures: CrisisMeasures | Skipped, settings: sections.Hedging) -> Raroc:
    forwards, ratios, exposures = desk.forwards, desk.ratios, desk.exposures
    if share := settings.expected_return_on_capital:
        profit = share * max(desk.accounts.capital, 0.0)
    elif (profit := settings.expected_profit) is None:
        raise Skipped(Message("needs_expected_profit"))
    for currency, unstated in zip(forwards.currencies, forwards.unstated, strict=True):
        if "spread" in unstated:
            raise Skipped(Message("needs_spread", currency=currency))
    if isinstance(measures, Skipped):
        raise measures
    expected = _expected_returns(measures.simulation, settings)
    at_forward = measures.simulation.crises.model.forward - 1
    beyond_forwards = expected - at_forward
    position = exposures.booked.exposures + exposures.unbooked

    def capital(trades: Floats) -> tuple[Floats, Floats]:
        needed, slopes = measures.economic_capital(trades)
        least = LEAST_CAPITAL * ratios.scale
        return (needed, slopes) if needed[0] > least else (floats([least]), 0 * slopes)

    limits = [
        Limit(name, getattr(measures, name), most)
        for name, most in crisis_thresholds(desk, settings).items()
    ]
    problem = replace(
        ratios,
        base=floats([profit + position @ beyond_forwards]),
        gains=floats([forwards.delta * beyond_forwards[forwards.columns]]),
        denominators=capital,
        limits=[*ratios.limits, *limits],
        is_convex=False,
    )
    returns = {"forward_return": at_forward, "expected_return": expected}
    return Raroc(problem, pd.DataFrame({"currency": exposures.currencies, **returns}))
