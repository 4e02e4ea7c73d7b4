"""When a loan's principal, or its interest, falls due."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ..arrays import Booleans, Floats, Integers
from ..market.curves import DAYS_PER_YEAR


class Repayments(NamedTuple):
    loan: Integers
    days: Integers
    """From today; zero for what is already due."""
    share: Floats
    """Of the loan's balance. A loan's shares of principal add up to one."""


class Steps(NamedTuple):
    """A schedule as compiled code walks it. All but the last two have an entry a loan."""

    payments: Integers
    first_month: Integers
    """A position in `month_starts`."""
    months: Integers
    day: Integers
    first_share: Floats
    rate: Floats
    month_starts: Integers
    """Each month's first day, counted from today."""
    lists_interest: bool


@dataclass(frozen=True)
class Schedule:
    """Payments step back from maturity, for as long as they come after the snapshot."""

    maturity: NDArray[np.datetime64]
    payment_months: Integers
    """Zero for a bullet."""
    period_rate: Floats
    """An annuity's interest for one period. At zero the parts are equal: a linear loan."""
    snapshot: date
    today: date
    cap_days: int | None = None
    """Whatever falls due later is taken to fall due then."""
    bullets: Booleans | None = None
    """Set by `interest`: the loans that repay nothing until their last payment."""

    def __getitem__(self, loans: slice | Integers) -> Self:
        return replace(
            self,
            maturity=self.maturity[loans],
            payment_months=self.payment_months[loans],
            period_rate=self.period_rate[loans],
            bullets=None if self.bullets is None else self.bullets[loans],
        )

    def interest(self, months: Integers) -> Self:
        """Return the schedule of these loans' interest, at a rate of one a year.

        Each payment is what was owed since the last one, or since today, times those years. A
        bullet pays it every so many `months`, and any other loan with its principal.
        """
        bullets = self.payment_months == 0
        apart = np.where(bullets, months, self.payment_months)
        return replace(self, payment_months=apart, bullets=bullets)

    def days_to_maturity(self) -> Integers:
        return np.maximum((self.maturity - np.datetime64(self.today)).astype(np.int64), 0)

    @cached_property
    def capped_days(self) -> Integers:
        return np.clip(self.days_to_maturity(), 0, self.cap_days)

    @cached_property
    def last_payment(self) -> tuple[NDArray[np.datetime64], Integers]:
        """Its month, and its day in the month from zero."""
        return _month_and_day(self.maturity)

    @cached_property
    def payments(self) -> Integers:
        """How many are left. A loan past maturity has one."""
        return np.maximum(self._payments_after(np.datetime64(self.snapshot)), 1)

    @cached_property
    def distinct_payments(self) -> Integers:
        """How many there are once those beyond the cap are joined in one."""
        if self.cap_days is None:
            return self.payments
        beyond = self._payments_after(np.datetime64(self.today) + self.cap_days)
        return self.payments - np.maximum(beyond - 1, 0)

    def share_owed_after(self, days: int) -> Floats:
        """Return the share of each loan that falls due more than so many days from today."""
        left = self._payments_after(np.datetime64(self.today) + days)
        return 1 - _repaid(self.payments - left, self.payments, self.period_rate)

    @cached_property
    def steps(self) -> Steps:
        month, day = self.last_payment
        first = month - (self.payments - 1) * self.payment_months
        starts = np.arange(first.min(), month.max() + 2).astype("datetime64[D]")
        return Steps(
            self.distinct_payments,
            (first - first.min()).astype(np.int64),
            np.array(self.payment_months),
            day,
            _repaid(np.ones_like(day), self.payments, self.period_rate) * self._amortises,
            np.array(self.period_rate),
            (starts - np.datetime64(self.today)).astype(np.int64),
            self.bullets is not None,
        )

    @property
    def _amortises(self) -> Booleans:
        return np.ones(len(self.maturity), bool) if self.bullets is None else ~self.bullets

    def repayments(self) -> Repayments:
        counts = self.distinct_payments
        loan = np.repeat(np.arange(counts.size), counts)
        made = np.arange(loan.size) - (np.cumsum(counts) - counts)[loan]
        total, rate = self.payments[loan], self.period_rate[loan]

        month, day = self.last_payment
        month = month[loan] - (total - 1 - made) * self.payment_months[loan]
        due = month.astype("datetime64[D]") + np.minimum(day[loan], _last_day(month))
        days = np.clip((due - np.datetime64(self.today)).astype(np.int64), 0, self.cap_days)

        if self.bullets is not None:
            owed = 1 - _repaid(made, total, rate) * self._amortises[loan]
            since = np.where(made > 0, np.roll(days, 1), 0)
            return Repayments(loan, days, owed * (days - since) / DAYS_PER_YEAR)
        repaid = np.where(made == counts[loan] - 1, 1.0, _repaid(made + 1, total, rate))
        return Repayments(loan, days, repaid - _repaid(made, total, rate))

    def _payments_after(self, limit: np.datetime64) -> Integers:
        month, day = self.last_payment
        limit_month, limit_day = _month_and_day(np.array(limit))
        is_in_time = np.minimum(day, _last_day(limit_month)) > limit_day
        months = (month - limit_month).astype(np.int64) - ~is_in_time
        steps = np.where(self.payment_months > 0, months // np.maximum(self.payment_months, 1), 0)
        return np.where(months >= 0, steps + 1, 0)


def _repaid(made: Integers, total: Integers, rate: Floats) -> Floats:
    """Return ((1 + i)ᵏ − 1)/((1 + i)ⁿ − 1), the share repaid by k of n equal payments."""
    growth = np.log1p(rate)
    # In this form, no sign or size of the rate overflows.
    annuity = np.exp((made - total) * np.maximum(growth, 0)) * np.expm1(-made * abs(growth))
    return np.divide(annuity, np.expm1(-total * abs(growth)), out=made / total, where=rate != 0)


def _month_and_day(dates: NDArray[np.datetime64]) -> tuple[NDArray[np.datetime64], Integers]:
    """The first of the month is day zero."""
    if dates.size and (span := int(np.ptp(dates).astype(int))) < dates.size // 2:
        # NumPy's calendar is slow, and a large book has few distinct dates.
        months, days = _month_and_day(dates.min() + np.arange(span + 1))
        at = (dates - dates.min()).astype(np.int64)
        return months[at], days[at]
    month = dates.astype("datetime64[M]")
    return month, (dates - month).astype(np.int64)


def _last_day(month: NDArray[np.datetime64]) -> Integers:
    return ((month + 1).astype("datetime64[D]") - month).astype(np.int64) - 1
