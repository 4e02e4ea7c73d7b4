"""Pressure: how far a debt has outrun the income that pays it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, checked, floats

LOCAL = 0
"""Currencies are numbered, and the local one comes first."""
DECAY = 1 - 1 / 36
"""What is left of a pressure a month later, as borrowers adapt and the book turns over."""
MEMORY_MONTHS = 120


def latest_values(dates: ArrayLike, values: ArrayLike, on: Sequence[date]) -> Floats:
    """Sample a dated series, such as a rate or an index.

    Args:
        dates: The series' days, in any order.
        values: Its value on each.
        on: The days to sample. `credit.migration.period_bounds(first, today, 1)` gives today and
            each whole month before it.

    Returns:
        The latest value on or before each day, and NaN before the first.
    """
    days = np.asarray(dates, dtype="datetime64[D]")
    order = np.argsort(days, kind="stable")
    known = np.searchsorted(days[order], np.array(on, dtype="datetime64[D]"), side="right")
    return np.append(np.nan, floats(values)[order])[known]


def pressure_history(debt: ArrayLike, income: ArrayLike, months: int = MEMORY_MONTHS) -> Floats:
    """Return the pressure in each month of two series that end today.

    With q = ln(debt/income), and from g = 0:  gₜ = (1 − 1/36)·gₜ₋₁ + qₜ − qₜ₋₁,  xₜ = max(0, gₜ).

    Args:
        debt: Monthly values, oldest first, of what is owed: the local price S of a foreign
            currency, or the local index I for a debt in local currency. It may start with NaNs.
        income: The same for what is earned. So a call is (S, I), a put (I, S), and a cross
            (S₁, S₂), which has no index.
        months: The recursion starts so long ago, or at the first month that has both values.

    Returns:
        x for each month, and NaN before the recursion starts.
    """
    q = log_ratio(debt, income)
    pressure = np.full(q.size, np.nan)
    if (used := np.flatnonzero(~np.isnan(q))[-months - 1 :]).size:
        pressure[used] = continued(0, q[used])
    return pressure


def log_ratio(debt: ArrayLike, income: ArrayLike) -> Floats:
    """Return q, with NaN until both series have started. A later gap is refused."""
    debt, income = floats(debt), floats(income)
    if debt.ndim != 1 or debt.shape != income.shape:
        raise ValueError("rates and the index must be monthly series of one length")
    started = np.logical_or.accumulate(~np.isnan(debt + income))
    checked("a rate or an index", [debt[started], income[started]], above=0)
    q = np.full(debt.size, np.nan)
    q[started] = np.log(debt[started] / income[started])
    return q


def continued(today: ArrayLike, q: Floats) -> Floats:
    """Run the recursion along the last axis of q, whose first month is today.

    It starts from today's x and not from g, so a past rise of the income gives no cushion.
    """
    g = np.empty_like(q)
    g[..., 0] = today
    for month in range(1, q.shape[-1]):
        g[..., month] = DECAY * g[..., month - 1] + q[..., month] - q[..., month - 1]
    return np.maximum(g, 0)


@dataclass(frozen=True)
class Pressures:
    """Where every pair of currencies stands. Build it with `calm` or `from_history`.

    Attributes:
        today: Today's pressure, as a matrix [currency owed, currency earned].
        usual: Its mean over the months from which PDs were estimated.
        dollar: The number of the book's largest foreign currency. Its pressure on local earners
            moves every PD, and its rate moves the index.
    """

    today: Floats
    usual: Floats
    dollar: int = 1

    def __post_init__(self) -> None:
        square = (len(self.today),) * 2
        for name in ("today", "usual"):
            matrix = checked(f"{name}'s pressure", getattr(self, name), at_least=0)
            if matrix.shape != square:
                raise ValueError(f"{name} must have a row and a column for each currency")
            object.__setattr__(self, name, matrix)
        checked("the dollar's number", self.dollar, at_least=0, at_most=self.currencies - 1)

    @property
    def currencies(self) -> int:
        return len(self.today)

    @classmethod
    def calm(cls, currencies: int = 2, dollar: int = 1) -> Self:
        """Return a past with no pressure, for so many currencies, the local one included."""
        return cls(np.zeros((currencies, currencies)), np.zeros((currencies, currencies)), dollar)

    @classmethod
    def from_history(
        cls,
        index: ArrayLike | None,
        rates: Sequence[ArrayLike],
        *,
        dollar: int = 1,
        pd_months: slice = slice(None),
    ) -> Self:
        """Work out the pressures from monthly series of one length that end today.

        Args:
            index: The local index. With None, only cross rates have a past pressure.
            rates: The local price of currencies 1, 2 and so on. Series may start with NaNs.
            dollar: The number of the book's largest foreign currency.
            pd_months: The months of the series from which PDs were estimated. Those that have
                no pressure, for want of values or for being over ten years old, are left out.
        """
        levels = [np.full(np.shape(rates[0]), np.nan) if index is None else index, *rates]
        history = np.array(
            [[pressure_history(owed, earned) for earned in levels] for owed in levels]
        )
        observed = history[..., pd_months]
        usual = np.nansum(observed, axis=-1) / np.maximum(np.isfinite(observed).sum(axis=-1), 1)
        return cls(np.nan_to_num(history[..., -1]), usual, dollar)
