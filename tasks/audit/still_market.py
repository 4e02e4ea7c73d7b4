"""A later date on which nothing has happened but the passing of time."""

from collections.abc import Hashable
from dataclasses import dataclass
from datetime import date
from typing import Any

import pandas as pd

from ...warehouse.datasets import CURVES, FX
from ...warehouse.known_inputs import KnownInputs
from ..engine.execution import Execution
from ..engine.graph import Graph
from ..engine.inputs import Input
from ..engine.memo import memoised


@dataclass(frozen=True, eq=False)
class _Repeated(Input):
    """Series whose last values are published again on a later day."""

    day: date

    @property
    @memoised
    def rows(self) -> pd.DataFrame:
        rows = super().rows
        series = [name for name in self.dataset.key if name not in ("date", "tenor_days")]
        last = rows[rows["date"] == rows.groupby(series, dropna=False)["date"].transform("max")]
        again = last.assign(date=pd.Timestamp(self.day)).astype(rows.dtypes)
        return pd.concat([rows, again], ignore_index=True)


def with_still_market(
    graph: Graph, given: dict[Hashable, Any], known: KnownInputs, day: date
) -> Execution:
    """Return the bank of these sources on a later day, with every rate and curve where it was."""
    known = known.seen_from(until=given[date])
    market = {it: _Repeated(it, known, day) for it in (FX, CURVES)}
    return Execution(graph, {**given, date: day, **market})
