"""Today's value of mismatched loans: each leg of each repayment is an option of its own."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers, floats
from ..market.curves import DAYS_PER_YEAR, ZeroCurve
from ..options.formula import Model, greeks, value
from .instalments import Schedule
from .payoff import Legs, exchange_volatility

_OPTIONS_PER_BLOCK = 200_000
_NOTHING = 1e-6  # of the interest: the error of a price table


@dataclass(frozen=True)
class Loans:
    """Loans exposed to one exchange rate. Arrays have an entry a loan."""

    legs: Legs
    schedule: Schedule
    asset_volatility: Floats
    """Zero when the borrower's means are taken as certain."""
    asset_correlation: Floats
    income_growth: Floats
    """A year. A repayment's strike is today's, grown to its date."""
    table_years: float | None = None
    """The longest term to read from a price table; None prices everything exactly."""


@dataclass(frozen=True)
class Pricing:
    model: Model
    spot: float
    local_curve: ZeroCurve
    foreign_curve: ZeroCurve


class LoanValues(NamedTuple):
    """Per unit of exposure, in the money that the rate is quoted in."""

    value: Floats
    delta: Floats
    gamma: Floats
    vega: Floats


def loan_values(loans: Loans, pricing: Pricing, with_gamma: bool = False) -> LoanValues:
    """Return Σ legs Σ repayments of weight × share × option, with its Greeks by the rate.

    Gamma and vega are zero unless asked for, since they double the work.
    """
    sums = _tabulated_sums(loans, pricing, with_gamma)
    left = np.flatnonzero(np.isnan(sums[0]))
    # Like terms need like numbers of jumps, so they are priced together.
    left = left[np.argsort(loans.schedule.maturity[loans.legs.loan[left]], kind="stable")]
    for span in _spans(loans.schedule.distinct_payments[loans.legs.loan[left]]):
        sums[:, left[span]] = _exact_sums(loans, loans.legs[left[span]], pricing, with_gamma)
    legs, size = loans.legs, len(loans.asset_volatility)
    price, delta, gamma, gamma_years = (
        floats(np.bincount(legs.loan, legs.weight * each, size)) for each in sums
    )
    # Vega is σ·T·S²·Γ, and σ·dσ/dσS = σS − ρσA.
    exposed = floats(pricing.model.volatility) - loans.asset_correlation * loans.asset_volatility
    vega = exposed * pricing.spot**2 * gamma_years
    return LoanValues(np.maximum(price, 0.0), delta, gamma, vega)


def _exact_sums(loans: Loans, legs: Legs, pricing: Pricing, with_gamma: bool) -> list[Floats]:
    """Return each leg's price, delta, gamma and gamma × term, over its repayments."""
    due = loans.schedule[legs.loan].repayments()
    price, delta, gamma, _ = _leg_values(loans, legs[due.loan], due.days, pricing, with_gamma)
    return [
        floats(np.bincount(due.loan, due.share * each, len(legs.loan)))
        for each in (price, delta, gamma, gamma * due.days / DAYS_PER_YEAR)
    ]


def _tabulated_sums(loans: Loans, pricing: Pricing, with_gamma: bool) -> Floats:
    """Return what `_exact_sums` does, with NaN for each leg that no table covers."""
    if loans.table_years is not None:
        from ..options.table import price_table
        from .tabulated import leg_sums

        if table := price_table(pricing.model, loans.table_years):
            return leg_sums(loans, pricing, table, with_gamma)
    return np.full((4, len(loans.legs.loan)), np.nan)


def chance_past_strike(loans: Loans, pricing: Pricing) -> Floats:
    """Return the risk-neutral chance that the rate is past the strike at maturity."""
    legs = loans.legs[loans.legs.weight > 0]
    days = loans.schedule.days_to_maturity()[legs.loan]
    chance = _leg_values(loans, legs, days, pricing, with_gamma=False)[3]
    size = len(loans.asset_volatility)
    weights = np.bincount(legs.loan, legs.weight, size)
    weighted = np.bincount(legs.loan, legs.weight * chance, size)
    return np.divide(weighted, weights, out=np.zeros(size), where=weights > 0)


def average_life(schedule: Schedule) -> Floats:
    """Return Σ share × term, in years."""
    return _schedule_sums(schedule, lambda days: days / DAYS_PER_YEAR)


def present_value(schedule: Schedule, curve: ZeroCurve) -> Floats:
    """Return Σ share × discount factor: what the payments are worth if they are safe."""
    return _schedule_sums(schedule, lambda days: np.exp(-curve.at(days) * days / DAYS_PER_YEAR))


def _schedule_sums(schedule: Schedule, of_days: Callable[[Integers], Floats]) -> Floats:
    by_day = of_days(np.arange(schedule.capped_days.max(initial=0) + 1))
    if schedule.distinct_payments.sum() >= _OPTIONS_PER_BLOCK:
        from .tabulated import compiled_schedule_sums

        return compiled_schedule_sums(schedule, by_day)
    due = schedule.repayments()
    return floats(np.bincount(due.loan, due.share * by_day[due.days], len(schedule.maturity)))


def left_after(schedule: Schedule, days: int) -> tuple[Floats, Floats]:
    """Return the share still owed so many days from today, and its average life from then."""
    share = schedule.share_owed_after(days)
    beyond = average_life(schedule) - average_life(replace(schedule, cap_days=days))
    return share, np.divide(beyond, share, out=np.zeros_like(share), where=share > 0)


def fair_spread(share: Floats, life: Floats) -> Floats:
    """Return f over the average life: the yearly spread that pays for it. NaN once all is due."""
    return np.divide(share, life, out=np.full_like(share, np.nan), where=life > 0)


def par_spread(principal: Floats, interest: Floats, lost: Floats, interest_lost: Floats) -> Floats:
    """Return the coupon that makes a loan worth par, less the one that does so for a safe loan.

    `principal` and `interest` are present values, the second at a coupon of one, and the other two
    are the options on those payments. NaN once all is due, or if no interest can be collected.
    """
    collected = interest - interest_lost
    with np.errstate(divide="ignore", invalid="ignore"):
        spread = (1 - principal + lost) / collected - (1 - principal) / interest
    return np.where(collected > _NOTHING * interest, spread, np.nan)


def total_loss(loans: Loans, values: LoanValues, move: Floats) -> Floats:
    """Return value + Δ·dS + ½Γ·dS², for an adverse `move` dS.

    Near expiry or under a peg gamma has no bound, so the rise is held to what the payoff's
    steepest slope allows.
    """
    legs = loans.legs
    steepest = np.bincount(legs.loan, np.abs(legs.weight * legs.slope), len(move))
    rise = values.delta * move + values.gamma * move**2 / 2
    bound = np.maximum(steepest, np.abs(values.delta)) * np.abs(move)
    return values.value + np.clip(rise, 0.0, bound)


def _leg_values(
    loans: Loans, legs: Legs, days: np.ndarray, pricing: Pricing, with_gamma: bool
) -> tuple[Floats, Floats, Floats, Floats]:
    """Return the price, delta, gamma and chance of paying of max(slope × S + intercept, 0)."""
    years = days / DAYS_PER_YEAR
    local_rate, foreign_rate = pricing.local_curve.at(days), pricing.foreign_curve.at(days)
    slope = legs.slope
    intercept = legs.intercept * (1 + loans.income_growth[legs.loan]) ** years
    volatility = exchange_volatility(
        float(floats(pricing.model.volatility)),
        loans.asset_volatility[legs.loan],
        loans.asset_correlation[legs.loan],
    )
    # With no strike to cross, a leg pays always or never.
    has_strike = slope * intercept < 0
    strike = np.divide(-intercept, slope, out=np.ones_like(slope), where=has_strike)
    model = replace(pricing.model, volatility=volatility)
    terms = (model, pricing.spot, strike, years, local_rate, foreign_rate, slope < 0)
    if with_gamma:
        price, delta, chance, gamma, _ = greeks(*terms)
    else:
        (price, delta, chance), gamma = value(*terms), 0.0

    certain_delta = np.maximum(slope, 0.0) * np.exp(-foreign_rate * years)
    certain = certain_delta * pricing.spot + np.maximum(intercept, 0) * np.exp(-local_rate * years)
    return (
        np.where(has_strike, np.abs(slope) * price, certain),
        np.where(has_strike, np.abs(slope) * delta, certain_delta),
        np.where(has_strike, np.abs(slope) * gamma, 0.0),
        np.where(has_strike, chance, slope + intercept > 0),
    )


def _spans(options: np.ndarray) -> list[slice]:
    block = np.cumsum(options) // _OPTIONS_PER_BLOCK
    edges = [0, *(np.flatnonzero(np.diff(block)) + 1), len(options)]
    return [slice(start, stop) for start, stop in pairwise(edges) if stop > start]
