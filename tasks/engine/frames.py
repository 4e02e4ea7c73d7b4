"""Frames whose empty columns share their memory, since a file leaves out most optional ones."""

from collections.abc import Hashable, Mapping

import pandas as pd
import pyarrow as pa

from ...models.arrays import Integers


def as_frame(rows: pa.Table) -> pd.DataFrame:
    """Return `rows.to_pandas()`, with dates as datetime64."""
    empty = {
        each.name: each.type for each in rows.schema if rows[each.name].null_count == len(rows)
    }
    holders = _holders(rows.column_names, empty)
    distinct = rows.select(list(dict.fromkeys(holders.values())))
    return _spread(distinct.to_pandas(date_as_object=False, split_blocks=True), holders)


def rows_at(frame: pd.DataFrame, positions: Integers) -> pd.DataFrame:
    """Return `frame.iloc[positions]`, with no copy of the columns that are empty."""
    # The first row rules out most columns, with no pass over them.
    blank_at_first = frame.columns[frame.iloc[:1].isna().all().to_numpy()]
    empty = {name: it.dtype for name in blank_at_first if (it := frame[name]).isna().all()}
    holders = _holders(list(frame.columns), empty)
    return _spread(frame[list(dict.fromkeys(holders.values()))].iloc[positions], holders)


def _holders(names: list[str], empty: Mapping[str, Hashable]) -> dict[str, str]:
    """Say which column holds each one's values: itself, or one empty column of its type."""
    by_type = {kind: name for name, kind in empty.items()}
    return {name: by_type[empty[name]] if name in empty else name for name in names}


def _spread(distinct: pd.DataFrame, holders: Mapping[str, str]) -> pd.DataFrame:
    columns = dict(distinct.items())
    return pd.DataFrame({name: columns[holder] for name, holder in holders.items()}, copy=False)
