"""Legs valued from a price table, in one compiled pass over their repayments.

Its plain version is `valuation._exact_sums`, which lists every repayment and prices each exactly.
"""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numba import njit

from ..arrays import Floats, Integers
from ..market.curves import DAYS_PER_YEAR
from ..options.lookup import along, slope_weights, weights
from ..options.table import FOREIGN_CHANCE, MOST_LEVEL, PRICE, PriceTable
from .instalments import Schedule, Steps

if TYPE_CHECKING:
    from .valuation import Loans, Pricing

# Any reordering of arithmetic, but NaN keeps its meaning.
_FAST_MATH = {"contract", "reassoc", "arcp", "nsz"}


class _Days(NamedTuple):
    """All that depends on the term alone: an entry for each day from today."""

    local_discount: Floats
    foreign_discount: Floats
    drift: Floats
    inverse_sd: Floats
    price: Floats
    """The table's row for that day."""
    foreign_chance: Floats
    first_column: float
    column_step: float


def leg_sums(loans: "Loans", pricing: "Pricing", table: PriceTable, with_gamma: bool) -> Floats:
    schedule, legs = loans.schedule, loans.legs
    last_day = min(int(schedule.capped_days.max()), int(table.most_years * DAYS_PER_YEAR))
    is_covered = (loans.asset_volatility == 0) & (schedule.capped_days <= last_day)
    return _sums(
        np.where(is_covered[legs.loan], legs.loan, -1),
        np.ascontiguousarray(legs.slope),
        np.ascontiguousarray(legs.intercept),
        np.log1p(loans.income_growth) / DAYS_PER_YEAR,
        schedule.steps,
        _by_day(pricing, table, last_day),
        pricing.spot,
        with_gamma,
    ).T


def compiled_schedule_sums(schedule: Schedule, by_day: Floats) -> Floats:
    return _schedule_sums(schedule.steps, by_day)


def _by_day(pricing: "Pricing", table: PriceTable, last_day: int) -> _Days:
    days = np.arange(last_day + 1)
    years, some_years = days / DAYS_PER_YEAR, np.maximum(days, 1) / DAYS_PER_YEAR
    local, foreign = pricing.local_curve.at(days), pricing.foreign_curve.at(days)
    return _Days(
        np.exp(-local * years),
        np.exp(-foreign * years),
        (local - foreign - table.jump_drift) * years,
        1 / (table.volatility * np.sqrt(some_years)),
        table.rows(PRICE, some_years),
        table.rows(FOREIGN_CHANCE, some_years),
        table.grid.first_column,
        table.grid.column_step,
    )


@njit(inline="always")
def _list_repayments(steps: Steps, loan: int, last_day: int, days: Integers, shares: Floats) -> int:
    """Write a loan's repayments at the start of `days` and `shares`, and return how many."""
    count, month, share = steps.payments[loan], steps.first_month[loan], steps.first_share[loan]
    apart, day_of_month, growth = steps.months[loan], steps.day[loan], 1 + steps.rate[loan]
    month_starts, owed, last_paid = steps.month_starts, 1.0, 0
    for at in range(count):
        due = min(month_starts[month] + day_of_month, month_starts[month + 1] - 1)
        days[at], shares[at] = min(max(due, 0), last_day), share if at < count - 1 else owed
        if steps.lists_interest:
            shares[at], last_paid = owed * (days[at] - last_paid) / DAYS_PER_YEAR, days[at]
        month, owed, share = month + apart, owed - share, share * growth
    return count


@njit(nogil=True, cache=True)
def _schedule_sums(steps: Steps, by_day: Floats) -> Floats:
    days, shares = np.empty(steps.payments.max(), np.int64), np.empty(steps.payments.max())
    sums = np.zeros(steps.payments.size)
    for loan in range(sums.size):
        for at in range(_list_repayments(steps, loan, by_day.size - 1, days, shares)):
            sums[loan] += shares[at] * by_day[days[at]]
    return sums


@njit(nogil=True, cache=True, fastmath=_FAST_MATH, error_model="numpy")
def _sums(
    loan_of: Integers,
    slopes: Floats,
    intercepts: Floats,
    daily_growth: Floats,
    steps: Steps,
    by_day: _Days,
    spot: float,
    with_gamma: bool,
) -> Floats:
    local_discount, foreign_discount, drift, inverse_sd, prices, chances, first, step = by_day
    sums = np.full((loan_of.size, 4), np.nan)
    days, shares = np.empty(steps.payments.max(), np.int64), np.empty(steps.payments.max())
    columns = np.empty(steps.payments.max())
    for leg in range(loan_of.size):
        loan, slope, intercept = loan_of[leg], slopes[leg], intercepts[leg]
        if loan < 0 or slope * intercept >= 0:
            continue
        is_put, moneyness = slope < 0, -intercept / slope / spot
        log_moneyness, growth = math.log(moneyness), daily_growth[loan]
        count = _list_repayments(steps, loan, drift.size - 1, days, shares)

        # In a loop of their own, the logarithms do not wait for the table's memory.
        furthest = 0.0
        for at in range(count):
            level = log_moneyness + growth * days[at] - drift[days[at]]
            z, furthest = level * inverse_sd[days[at]], max(furthest, abs(level))
            columns[at] = (math.copysign(math.log(abs(z) + math.sqrt(z * z + 1)), z) - first) / step
        if furthest > MOST_LEVEL:
            continue

        price = delta = gamma = gamma_days = 0.0
        for at in range(count):
            day, column = days[at], int(columns[at])
            held = shares[at] * foreign_discount[day]
            if day == 0:
                call, chance = max(1 - moneyness, 0.0), 0.5 - np.sign(log_moneyness) / 2
            else:
                across = weights(columns[at] - column)
                call, chance = (
                    along(prices, day, column, across),
                    along(chances, day, column, across),
                )
            if with_gamma and day:
                fall = -along(chances, day, column, slope_weights(columns[at] - column)) / step
                z = (log_moneyness + growth * day - drift[day]) * inverse_sd[day]
                density = max(fall, 0.0) * inverse_sd[day] / math.sqrt(z * z + 1)
                gamma, gamma_days = gamma + held * density, gamma_days + held * density * day
            option = held * (call - is_put)
            if is_put:
                option += shares[at] * moneyness * math.exp(growth * day) * local_discount[day]
            price += max(option, 0.0)
            delta += held * (min(max(chance, 0.0), 1.0) - is_put)
        size = abs(slope)
        sums[leg, 0], sums[leg, 1] = size * price * spot, size * delta
        sums[leg, 2], sums[leg, 3] = size * gamma / spot, size * gamma_days / spot / DAYS_PER_YEAR
    return sums
