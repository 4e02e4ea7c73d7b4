"""The local index that borrowers' incomes are taken to follow."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ....models.arrays import Booleans, Floats
from ....settings import sections
from ....settings.messages import Message
from ...engine.checks import warn
from ...engine.inputs import IndicesInput
from ...engine.nodes import shared

_OLDEST_DAYS = 120  # offices publish a month's value a few weeks after it ends


@dataclass(frozen=True, eq=False)
class Incomes:
    index: pd.Series
    """By date, oldest first. With no index it is empty, and incomes are constant."""

    @property
    def exists(self) -> bool:
        return not self.index.empty

    def growth_since(self, days: ArrayLike) -> Floats:
        """Return I(today)/I(day). A day before the first value takes that value."""
        if not self.exists:
            return np.ones(np.shape(days))
        values, latest = self.index.to_numpy(), self._latest_on(days)
        return values[-1] / values[np.maximum(latest, 0)]

    def precedes(self, days: ArrayLike) -> Booleans:
        """Say which days come before the index's first value, if there is an index."""
        return (self._latest_on(days) < 0) & self.exists

    @property
    def yearly_growth(self) -> float:
        """Its rise over its last twelve months, or as many as it has."""
        if not self.exists:
            return 0.0
        # From the next day, so that a month's last day goes back to a month's last day.
        day = pd.Timedelta(days=1)
        year_before = self.index.index[-1] + day - pd.DateOffset(years=1) - day
        return float(self.growth_since([year_before.to_datetime64()])[0]) - 1

    def growth_ahead(self, settings: sections.Mismatch) -> float:
        """Return the yearly growth that raises local earners' strikes from today on."""
        return self.yearly_growth if settings.income_growth is None else settings.income_growth

    def _latest_on(self, days: ArrayLike) -> np.ndarray:
        return np.searchsorted(self.index.index.to_numpy(), np.asarray(days), side="right") - 1


@shared(version=1)
def incomes(
    as_of: date, indices: IndicesInput, bank: sections.Bank, settings: sections.Mismatch
) -> Incomes:
    rows, kind = indices.rows.fillna({"kind": "prices"}), settings.index
    chosen = rows[(rows["currency"] == bank.currency) & (rows["kind"] == kind)]
    index = chosen.drop_duplicates("date", keep="last").set_index("date")["value"].sort_index()
    if index.empty and indices.exists:
        warn("index", Message("index_not_loaded", currency=bank.currency, kind=kind))
    elif not index.empty and (as_of - index.index[-1].date()).days > _OLDEST_DAYS:
        warn("index", Message("stale_index", currency=bank.currency, day=index.index[-1]))
    return Incomes(index)
