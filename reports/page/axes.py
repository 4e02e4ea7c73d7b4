"""Axes with round ticks. A place on one is a percentage, so a chart fits any width."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date

from ..language.formats import Formats, MoneyScale, decimals_needed

_STEPS = 6


@dataclass(frozen=True)
class Axis:
    title: str
    """What is measured, with its unit."""
    low: float
    high: float
    ticks: list[tuple[float, str]]

    def place(self, value: float) -> float:
        return round(100 * (value - self.low) / (self.high - self.low), 2)


def number_axis(title: str, values: Iterable[float], show: Formats, divisor: float = 1) -> Axis:
    return _round_axis(title, values, divisor, show.number)


def money_axis(title: str, values: Iterable[float], show: Formats) -> Axis:
    values = list(values)
    scale = MoneyScale.fitting(show, values)
    return number_axis(f"{title} ({scale.unit})", values, show, scale.divisor)


def percent_axis(title: str, values: Iterable[float], show: Formats) -> Axis:
    return number_axis(f"{title} (%)", values, show, divisor=0.01)


def trimmed(axis: Axis, values: Iterable[float]) -> Axis:
    """Return an axis that ends with its values, rather than at the next tick."""
    values = list(values)
    low, high = min(values), max(values)
    slack = 1e-9 * (high - low)
    ticks = [tick for tick in axis.ticks if low - slack <= tick[0] <= high + slack]
    return Axis(axis.title, low, high, ticks) if len(ticks) > 1 else axis


def date_axis(title: str, days: Iterable[date], show: Formats) -> Axis:
    """Its values are ordinals. Ticks fall on the first of a month when the span is long."""
    ordinals = [day.toordinal() for day in days]
    low, high = min(ordinals), max(*ordinals, min(ordinals) + 1)
    span = [date.fromordinal(ordinal) for ordinal in range(low, high + 1)]
    by_month = len(span) > 100
    marks = [day for day in span if day.day == 1] if by_month else span
    marks = marks[:: math.ceil(len(marks) / 4)]
    form = "month" if by_month else "short_day"
    return Axis(title, low, high, [(day.toordinal(), show.day(day, form)) for day in marks])


def rarity_axis(title: str, rarest: float, show: Formats) -> Axis:
    """Its values are log10 of a chance, so that the tail gets as much room as the body."""
    low = min(math.floor(math.log10(rarest) + 1e-9), -1)
    ticks = [(power, show.number(100 * 10**power, max(0, -power - 2))) for power in range(low, 1)]
    return Axis(title, low, 0, [(float(power), label) for power, label in ticks])


def _round_axis(
    title: str, values: Iterable[float], divisor: float, label: Callable[[float, int], str]
) -> Axis:
    scaled = [value / divisor for value in values]
    low, high = min(scaled), max(scaled)
    if math.isclose(low, high, rel_tol=1e-6, abs_tol=1e-9):
        margin = abs(high) / 10 or 1
        low, high = (low - margin if low else 0), high + margin
    least = (high - low) / _STEPS
    power = 10 ** math.floor(math.log10(least))
    step = next(size * power for size in (1, 2, 2.5, 5, 10) if size * power >= least * (1 - 1e-9))
    first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
    decimals = decimals_needed(step, most=8)
    ticks = [(at * step * divisor, label(at * step, decimals)) for at in range(first, last + 1)]
    return Axis(title, ticks[0][0], ticks[-1][0], ticks)
