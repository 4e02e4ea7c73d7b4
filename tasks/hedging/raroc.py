"""Profit over economic capital, as a hedge changes them, in the crisis model's own years."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from ...models.arrays import Floats, floats
from ...models.crisis.allocation import weighted_mean
from ...models.hedging import black_litterman
from ...models.hedging.hedged_var import hedged_var
from ...models.hedging.optimiser import Limit, Measure, Problem
from ...models.hedging.views import is_riskless
from ...warehouse.tables.crisis import ECONOMIC_CAPITAL
from ..analysis import Skipped
from ..capital.balance_sheet import balance_sheet
from ..capital.limits import limits_in_force
from ..context import RunContext, once_a_run
from ..crisis.exposures import booked_position, unbooked_position
from ..crisis.parameters import crisis_model, risk_currencies
from ..crisis.simulation import Loss, simulated_years, views
from .forwards import dealt_forwards
from .stressed_ratios import ratio_problem

LEAST_CAPITAL = 1e-9
"""As a share of the bank's size. A perfect hedge needs no capital, and has no finite return."""


@dataclass(frozen=True)
class CrisisMeasures:
    accounting_loss: Measure
    economic_capital: Measure


@once_a_run
def crisis_measures(run: RunContext) -> CrisisMeasures:
    run.needed(ECONOMIC_CAPITAL)
    if (joint := views(run)["economic"].get("joint")) is None:
        raise Skipped("there is no joint economic capital without the borrowers' PDs")
    return CrisisMeasures(
        _hedged_var(run, views(run)["accounting"]["fx"], less=0.0),
        _hedged_var(run, joint, less=joint.expected),
    )


def _hedged_var(run: RunContext, loss: Loss, less: float) -> Measure:
    """A forward at mid has no expected loss. VaR's gradient is its mean loss in VaR's years."""
    forwards, confidence = dealt_forwards(run), run.settings.crisis.confidence[-1]
    lost = forwards.delta * (forwards.forward - simulated_years(run).growth[:, forwards.columns])

    @cache
    def measure(*trades: float) -> tuple[Floats, Floats]:
        var, slopes = hedged_var(loss.distribution, lost, floats(trades), confidence)
        return floats([var - less]), slopes[None]

    return lambda trades: measure(*trades)


@once_a_run
def expected_returns(run: RunContext) -> Floats:
    """Return the forwards' returns by `risk_currencies`, blended with the manager's views."""
    settings, currencies, years = run.settings.hedging, risk_currencies(run), simulated_years(run)
    for view in settings.views:
        if unknown := sorted(view.currencies.keys() - currencies):
            raise Skipped(f"hedging.views names {unknown[0]}, to which the bank is not exposed")
    forward = crisis_model(run).forward
    if not settings.views:
        return forward - 1
    surprises = years.growth[:, :-1] - forward
    covariance = floats(
        [weighted_mean(years.probabilities * one, surprises) for one in surprises.T]
    )
    picks = floats([[view.currencies.get(c, 0.0) for c in currencies] for view in settings.views])
    for number in np.flatnonzero(is_riskless(covariance, picks)) + 1:
        run.warn("hedging", f"view {number} of hedging.views is ignored: its currencies are pegged")
    variances = [
        max(settings.tau * pick @ covariance @ pick, 0.0)
        if view.variance is None
        else view.variance
        for view, pick in zip(settings.views, picks, strict=True)
    ]
    returns = [view.expected_return for view in settings.views]
    return black_litterman(covariance, forward - 1, picks, returns, settings.tau, variances).mean


def crisis_thresholds(run: RunContext) -> dict[str, float]:
    """Return the limits on both figures: the tighter of `[hedging]` and `[limits]`."""
    settings, in_force = run.settings.hedging, limits_in_force(run.settings)
    thresholds = {}
    for name, own in {
        "accounting_loss": settings.max_accounting_loss,
        "economic_capital": settings.max_economic_capital,
    }.items():
        stated = [own, in_force[name].threshold if name in in_force else None]
        if stated := [each for each in stated if each is not None]:
            thresholds[name] = min(stated)
    return thresholds


@once_a_run
def raroc_problem(run: RunContext) -> Problem:
    forwards, settings = dealt_forwards(run), run.settings.hedging
    if share := settings.expected_return_on_capital:
        profit = share * max(balance_sheet(run).capital, 0.0)
    elif (profit := settings.expected_profit) is None:
        raise Skipped("it needs hedging.expected_profit")
    for currency, unstated in zip(forwards.currencies, forwards.unstated, strict=True):
        if "spread" in unstated:
            raise Skipped(f"it needs hedging.spread, or hedging.currency.{currency}.spread")
    measures, ratios = crisis_measures(run), ratio_problem(run)
    beyond_forwards = expected_returns(run) - (crisis_model(run).forward - 1)
    position = booked_position(run).exposures + unbooked_position(run)

    def capital(trades: Floats) -> tuple[Floats, Floats]:
        needed, slopes = measures.economic_capital(trades)
        least = LEAST_CAPITAL * ratios.scale
        return (needed, slopes) if needed[0] > least else (floats([least]), 0 * slopes)

    limits = [
        Limit(name, getattr(measures, name), most) for name, most in crisis_thresholds(run).items()
    ]
    return replace(
        ratios,
        base=floats([profit + position @ beyond_forwards]),
        gains=floats([forwards.delta * beyond_forwards[forwards.columns]]),
        denominators=capital,
        limits=[*ratios.limits, *limits],
        is_convex=False,
    )
