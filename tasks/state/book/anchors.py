"""The day, and the rate, from which a borrower's tolerance is measured."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....warehouse.sql import memory_database
from ...engine.inputs import Input, LoansInput
from ...engine.memo import memoised
from ...engine.nodes import shared
from ..market.fixings import Fixings


@dataclass(frozen=True, eq=False)
class Anchors:
    fixings: Fixings
    books: Input

    def of(self, loans: pd.DataFrame, base: str, quote: str) -> pd.DataFrame:
        """Return each loan's `anchor`, its `anchor_rate`, and `anchor_is_inferred`."""
        today = pd.Timestamp(self.fixings.as_of)
        wanted = loans["assessed_on"]
        snapshots = self.books.whole_snapshots
        if snapshots and (wanted.isna() & (loans["as_of"] > pd.Timestamp(snapshots[0]))).any():
            since = loans[["obligor_id", "currency"]].merge(self._indebted_since(), how="left")[
                "since"
            ]
            wanted = wanted.fillna(since.set_axis(loans.index))
        wanted = wanted.fillna(loans["as_of"])

        history = self.fixings.in_force(base, quote)
        latest = history.index.searchsorted(wanted.to_numpy(), side="right") - 1
        fixed_on = pd.Series(history.index[np.maximum(latest, 0)], index=loans.index)
        lacks_fixing = (
            (latest < 0)
            | (wanted > today)
            | ((wanted - fixed_on).dt.days > self.fixings.choices.max_fixing_age_days)
        )
        return pd.DataFrame(
            {
                "anchor": wanted.mask(lacks_fixing, fixed_on),
                "anchor_rate": history.to_numpy()[np.maximum(latest, 0)],
                "anchor_is_inferred": loans["assessed_on"].isna() | lacks_fixing,
            }
        )

    @memoised
    def _indebted_since(self) -> pd.DataFrame:
        """Return the first snapshot of each borrower's unbroken run of debt in each currency.

        Going back from the latest snapshot, a run is unbroken for as long as the borrower's own
        snapshots keep step with the bank's.
        """
        dates = self.books.whole_snapshots[::-1]
        snapshots = pd.DataFrame(
            {"as_of": pd.to_datetime(dates), "back": np.arange(len(dates)) + 1}
        )
        with memory_database() as database:
            database.register("snapshots", snapshots)
            return (
                database.sql(
                    f"""SELECT obligor_id, currency, min(as_of) AS since FROM (
                    FROM (
                        SELECT DISTINCT obligor_id, currency, as_of
                        FROM ({self.books.query()})
                        WHERE balance > 0
                    ) JOIN snapshots USING (as_of)
                    QUALIFY back =
                        row_number() OVER (PARTITION BY obligor_id, currency ORDER BY back)
                ) GROUP BY ALL"""
                )
                .to_arrow_table()
                .to_pandas(date_as_object=False)
            )


@shared(version=1)
def anchors(fixings: Fixings, loans: LoansInput) -> Anchors:
    return Anchors(fixings, loans)
