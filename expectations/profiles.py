"""A result table, reduced to the values that decide whether it keeps its declaration.

Great Expectations takes seconds over a million rows, and a run writes some seventy tables. So each
column is measured once, in Arrow, and one suite judges all the measures together.
"""

import sys
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from ..warehouse.declarations import Column, Kind, ResultTable

_ANY_FINITE = (-sys.float_info.max, sys.float_info.max)
_ROUNDING = 1e-9


def profile(table: ResultTable, rows: pa.Table) -> list[dict[str, Any]]:
    """Return a row for the key and for each column: what was found, beside what is declared."""
    keys = rows.group_by(list(table.key)).aggregate([]).num_rows if table.key else len(rows)
    found = [{"column": ", ".join(table.key), "rows": len(rows), "distinct_keys": keys}]
    for column in table.columns:
        found += [{"column": column.name} | each for each in _measures(column, rows[column.name])]
    return [{"table": table.name} | each for each in found]


def _measures(column: Column, values: pa.ChunkedArray) -> list[dict[str, Any]]:
    found: dict[str, Any] = {"missing": values.null_count}
    found["may_be_missing"] = len(values) if column.nullable else 0
    if column.kind in (Kind.NUMBER, Kind.INTEGER):
        extremes = pc.call_function("min_max", [values]).as_py()
        least, most = column.within or _ANY_FINITE
        found |= {"lowest": extremes["min"], "highest": extremes["max"]}
        found |= {"least": least - _ROUNDING, "most": most + _ROUNDING}
    words = values.unique().drop_null().to_pylist() if column.choices else []
    return [found, *({"word": word, "is_a_choice": word in column.choices} for word in words)]
