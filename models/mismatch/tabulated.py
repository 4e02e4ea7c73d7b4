"""Legs valued from a price table, in one compiled pass over their repayments.

Its plain twin is `valuation._exact_sums`, which lists every repayment and prices each exactly.
"""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numba import njit

from ..arrays import Floats, Integers
from ..market.curves import DAYS_PER_YEAR
from ..options.lookup import along, slope_weights, weights
from ..options.table import FOREIGN_CHANCE, MOST_LEVEL, PRICE, PriceTable

if TYPE_CHECKING:
    from .valuation import Loans, Pricing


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


class _Calendar(NamedTuple):
    """An entry for each month, from the earliest in which anything is due."""

    first_day: Integers
    """Counted from today."""
    length: Integers


class _Payments(NamedTuple):
    """An entry a loan."""

    first_month: Integers
    day_of_month: Integers
    months_apart: Integers
    count: Integers
    distinct: Integers
    period_rate: Floats
    log_growth: Floats
    is_covered: np.ndarray


def leg_sums(loans: "Loans", pricing: "Pricing", table: PriceTable, with_gamma: bool) -> Floats:
    schedule = loans.schedule
    terms = schedule.capped_days
    last_day = min(int(terms.max()), int(table.most_years * DAYS_PER_YEAR))
    month, day = schedule.last_payment
    count = schedule.payments
    first_month = month - (count - 1) * schedule.payment_months
    starts = np.arange(first_month.min(), month.max() + 2).astype("datetime64[D]")
    starts = (starts - np.datetime64(schedule.today)).astype(np.int64)
    payments = _Payments(
        (first_month - first_month.min()).astype(np.int64),
        day,
        schedule.payment_months,
        count,
        schedule.distinct_payments,
        schedule.period_rate,
        np.log1p(loans.income_growth) / DAYS_PER_YEAR,
        is_covered=(loans.asset_volatility == 0) & (terms <= last_day),
    )
    legs = loans.legs
    # In order of first payment, neighbouring legs read the same rows of the table.
    order = np.argsort((payments.first_month * 31 + day)[legs.loan], kind="stable")
    return _sums(
        order,
        *(np.ascontiguousarray(each) for each in (legs.loan, legs.slope, legs.intercept)),
        payments,
        _Calendar(starts[:-1], np.diff(starts)),
        _by_day(pricing, table, last_day),
        pricing.spot,
        with_gamma,
    )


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


@njit(nogil=True, cache=True)
def _sums(
    order: Integers,
    loan_of: Integers,
    slopes: Floats,
    intercepts: Floats,
    payments: _Payments,
    calendar: _Calendar,
    by_day: _Days,
    spot: float,
    with_gamma: bool,
) -> Floats:
    sums = np.full((4, order.size), np.nan)
    last_day, per_column = by_day.drift.size - 1, 1 / by_day.column_step
    for leg in order:
        loan, slope, intercept = loan_of[leg], slopes[leg], intercepts[leg]
        if not payments.is_covered[loan] or slope * intercept >= 0:
            continue
        is_put, moneyness = slope < 0, -intercept / slope / spot
        log_moneyness, growth = math.log(moneyness), payments.log_growth[loan]
        rate, count = payments.period_rate[loan], payments.count[loan]
        share = rate / math.expm1(count * math.log1p(rate)) if rate else 1 / count
        if share < 1e-200:
            continue

        owed, month = 1.0, payments.first_month[loan]
        price = delta = gamma = gamma_years = 0.0
        for later in range(payments.distinct[loan] - 1, -1, -1):
            day = min(payments.day_of_month[loan], calendar.length[month] - 1)
            day = min(max(calendar.first_day[month] + day, 0), last_day)
            paid = share if later else owed
            level = log_moneyness + growth * day - by_day.drift[day]
            if abs(level) > MOST_LEVEL:
                price = math.nan
                break
            if day == 0:
                call, chance = max(1 - moneyness, 0.0), 0.5 - np.sign(level) / 2
            else:
                z = level * by_day.inverse_sd[day]
                root = math.sqrt(z * z + 1)
                width = math.copysign(math.log(abs(z) + root), z)
                column = (width - by_day.first_column) * per_column
                at = int(column)
                across = weights(column - at)
                call = along(by_day.price[day], at, across)
                chance = along(by_day.foreign_chance[day], at, across)
                if with_gamma:
                    fall = -along(by_day.foreign_chance[day], at, slope_weights(column - at))
                    density = max(fall, 0.0) * per_column * by_day.inverse_sd[day] / root
                    gamma += paid * by_day.foreign_discount[day] * density
                    gamma_years += paid * by_day.foreign_discount[day] * density * day
            option = by_day.foreign_discount[day] * (call - is_put)
            if is_put:
                option += moneyness * math.exp(growth * day) * by_day.local_discount[day]
            price += paid * max(option, 0.0)
            delta += paid * by_day.foreign_discount[day] * (min(max(chance, 0.0), 1.0) - is_put)
            owed, share = owed - paid, share * (1 + rate)
            month += payments.months_apart[loan]
        size = abs(slope)
        sums[0, leg], sums[1, leg] = size * price * spot, size * delta
        sums[2, leg], sums[3, leg] = size * gamma / spot, size * gamma_years / spot / DAYS_PER_YEAR
    return sums
