"""The exchange rate from which a borrower's tolerance is measured, in today's money."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...engine.nodes import shared
from ..market.fixings import Fixings
from ..market.incomes import Incomes

YEAR = pd.Timedelta(days=365)


@dataclass(frozen=True, eq=False)
class Anchors:
    """Nothing here reads an earlier book, so loading one moves no strike."""

    fixings: Fixings
    local_incomes: Incomes

    def incomes(self, quote: str) -> Incomes:
        """A cross rate has no index."""
        is_local = quote == self.fixings.local
        return self.local_incomes if is_local else Incomes(self.local_incomes.index.iloc[:0])

    def of(
        self, assessed: pd.Series, book_date: pd.Timestamp, base: str, quote: str
    ) -> pd.DataFrame:
        """Return `anchor`, `anchor_rate` and `anchor_is_inferred` for these days of assessment.

        The rate is S(day) × I(today)/I(day). Where the day is unknown, reviews are taken to be
        spread over the year up to the book's date, and the rate is that year's mean.
        """
        history, incomes = self.fixings.in_force(base, quote), self.incomes(quote)
        wanted = assessed.fillna(book_date)
        latest = history.index.searchsorted(wanted.to_numpy(), side="right") - 1
        fixed_on = pd.Series(history.index[np.maximum(latest, 0)], index=assessed.index)
        lacks_fixing = (
            (latest < 0)
            | (wanted > pd.Timestamp(self.fixings.as_of))
            | ((wanted - fixed_on).dt.days > self.fixings.choices.max_fixing_age_days)
        )
        day = wanted.mask(lacks_fixing, fixed_on)
        rate = history.to_numpy()[np.maximum(latest, 0)] * incomes.growth_since(day)
        year = history[(history.index > book_date - YEAR) & (history.index <= book_date)]
        if not year.empty:
            mean = np.mean(year.to_numpy() * incomes.growth_since(year.index))
            rate = np.where(assessed.isna(), mean, rate)
        return pd.DataFrame(
            {
                "anchor": day.where(assessed.notna()),
                "anchor_rate": rate,
                "anchor_is_inferred": assessed.isna() | lacks_fixing | incomes.precedes(day),
            }
        )


@shared(version=2)
def anchors(fixings: Fixings, incomes: Incomes) -> Anchors:
    return Anchors(fixings, incomes)
