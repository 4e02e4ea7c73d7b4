"""Each currency's interest-rate curves up to the run's date."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import pandas as pd

from ....models.market.curves import ZeroCurve, flat_curve, zero_curve
from ....settings import sections
from ....settings.errors import DataRefused
from ....settings.messages import Message
from ...engine.checks import warn
from ...engine.inputs import CurvesInput
from ...engine.memo import memoised
from ...engine.nodes import shared


@dataclass(frozen=True, eq=False)
class Curves:
    rows: pd.DataFrame
    pinned: Mapping[str, float]

    def latest(self, currency: str) -> ZeroCurve | None:
        """Return the pinned rate, else the latest curve. A missing curve is None, never zero."""
        if currency in self.pinned:
            return flat_curve(self.pinned[currency])
        dates = self.dates(currency)
        return self.dated(currency, dates[-1]) if dates else None

    @memoised
    def dates(self, currency: str) -> list[date]:
        """Return the dates of a currency's curves, oldest first: none if its rate is pinned."""
        return list(self._quotes(currency))

    @memoised
    def dated(self, currency: str, day: date) -> ZeroCurve:
        try:
            return zero_curve(*zip(*self._quotes(currency)[day], strict=True))
        except ValueError as error:
            raise DataRefused(f"the {currency} curve of {day} is impossible: {error}") from None

    def warn_if_stretched(self, currency: str, days: int) -> None:
        """Warn when a term lies far past the last tenor, whose rate it takes."""
        if dates := self.dates(currency):
            last, rate, _ = max(self._quotes(currency)[dates[-1]])
            if days > 2 * last + 90:
                said = Message("curve_extended", currency=currency, last=last, rate=rate, days=days)
                warn("curve_length", said)

    @memoised
    def _quotes(self, currency: str) -> dict[date, list[tuple[int, float, str]]]:
        points = self.rows[(self.rows["currency"] == currency) & (currency not in self.pinned)]
        columns = (points[name].tolist() for name in ("tenor_days", "rate", "compounding"))
        by_date = defaultdict(list)
        for day, *quote in zip(points["date"].dt.date, *columns, strict=True):
            by_date[day].append(tuple(quote))
        return by_date


@shared(version=1)
def curves(points: CurvesInput, choices: sections.Inputs) -> Curves:
    return Curves(points.rows.fillna({"compounding": "continuous"}), choices.pinned_rates)
