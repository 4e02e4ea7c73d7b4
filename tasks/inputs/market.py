"""Exchange and interest rates on the run's date, as they are or after a shock."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date

import pandas as pd

from ...models.arrays import Floats, floats
from ...models.market.curves import ZeroCurve, flat_curve, zero_curve
from ...settings.errors import DataRefused
from ...warehouse.datasets import CURVES
from ..context import RunContext, once_a_run
from .fixings import last_fixed, rates_in_force


@dataclass(frozen=True)
class Shock:
    depreciation: float = 0.0
    """The rise in the local price of each foreign currency that `currencies` does not name."""
    currencies: Mapping[str, float] = field(default_factory=dict)
    volatility_factor: float = 1.0
    rate_shifts: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Market:
    run: RunContext
    shock: Shock = field(default_factory=Shock)

    def move(self, currency: str) -> float:
        """Return the shock's rise in a currency's local price. Local money does not move."""
        if not self.run.settings.bank.is_foreign(currency):
            return 0.0
        return self.shock.currencies.get(currency, self.shock.depreciation)

    def spot(self, currency: str) -> float:
        """Return the price of one unit in local money, or refuse the run."""
        if currency == self.run.settings.bank.currency:
            return 1.0
        return latest_fixing(self.run, currency)[1] * (1 + self.move(currency))

    def prices(self, currencies: Iterable[str]) -> Floats:
        return floats([self.spot(currency) for currency in currencies])

    def spots(self, currencies: pd.Series) -> pd.Series:
        numbers, names = currencies.factorize()
        return pd.Series(self.prices(names)[numbers], index=currencies.index)

    def curve(self, currency: str) -> ZeroCurve | None:
        """Return the pinned rate, else the latest curve. A missing curve is None, never zero."""
        curve = _curve(self.run, currency)
        return curve and curve.shifted(self.shock.rate_shifts.get(currency, 0.0))

    def required_curve(self, currency: str, purpose: str) -> ZeroCurve:
        if (curve := self.curve(currency)) is None:
            raise DataRefused(
                f"there is no {currency} curve on or before {self.run.as_of}, which {purpose} "
                f"need. Load one, or pin a rate under [inputs]: pinned_rates = {{ {currency} = … }}"
            )
        return curve

    def warn_if_stretched(self, currency: str, days: int) -> None:
        """Warn when a term lies far past the last tenor, whose rate it takes."""
        points = latest_curve_points(self.run, currency)
        if not points.empty and days > 2 * points["tenor_days"].max() + 90:
            last = points.sort_values("tenor_days").iloc[-1]
            self.run.warn(
                "curve_length",
                f"the {currency} curve ends at {last['tenor_days']} days, and its rate of "
                f"{last['rate']:.2%} is held for terms of up to {days:,} days",
            )


@once_a_run
def latest_fixing(run: RunContext, currency: str) -> tuple[date, float]:
    local = run.settings.bank.currency
    pair, limit = f"{currency}/{local}", run.settings.inputs.max_fixing_age_days
    if (day := last_fixed(run, currency)) is None:
        raise DataRefused(
            f"there is no {pair} rate on or before {run.as_of}, directly or through USD or EUR"
        )
    if (age := (run.as_of - day).days) > limit:
        raise DataRefused(
            f"the latest usable {pair} fixing is of {day}, {age} days old, and "
            f"inputs.max_fixing_age_days is {limit}"
        )
    return day, float(rates_in_force(run, currency, local).iloc[-1])


@once_a_run
def curve_points(run: RunContext, currency: str) -> pd.DataFrame:
    """Return the points of all a currency's curves, oldest first: none if its rate is pinned."""
    rows = run.rows(CURVES).fillna({"compounding": "continuous"})
    is_pinned = currency in run.settings.inputs.pinned_rates
    return rows[(rows["currency"] == currency) & (not is_pinned)]


@once_a_run
def latest_curve_points(run: RunContext, currency: str) -> pd.DataFrame:
    rows = curve_points(run, currency)
    return rows[rows["date"] == rows["date"].max()]


@once_a_run
def curve_dates(run: RunContext, currency: str) -> list[date]:
    return list(_quotes(run, currency))


@once_a_run
def dated_curve(run: RunContext, currency: str, day: date) -> ZeroCurve:
    """Return the curve of one of `curve_dates`."""
    try:
        return zero_curve(*zip(*_quotes(run, currency)[day], strict=True))
    except ValueError as error:
        raise DataRefused(f"the {currency} curve of {day} is impossible: {error}") from None


@once_a_run
def _quotes(run: RunContext, currency: str) -> dict[date, list[tuple[int, float, str]]]:
    points, by_date = curve_points(run, currency), defaultdict(list)
    columns = (points[name].tolist() for name in ("tenor_days", "rate", "compounding"))
    for day, *quote in zip(points["date"].dt.date, *columns, strict=True):
        by_date[day].append(tuple(quote))
    return by_date


def _curve(run: RunContext, currency: str) -> ZeroCurve | None:
    if currency in run.settings.inputs.pinned_rates:
        return flat_curve(run.settings.inputs.pinned_rates[currency])
    dates = curve_dates(run, currency)
    return dated_curve(run, currency, dates[-1]) if dates else None
