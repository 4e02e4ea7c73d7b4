"""Rows that share a key. They may be in any two batches of a file, so DuckDB looks for them."""

from collections.abc import Iterator, Sequence

import pyarrow as pa

from ...warehouse.batches import Batches
from ...warehouse.sql import identifier

_LINES_NAMED = 4


def twins(rows: Batches, key: Sequence[str]) -> Iterator[pa.Table]:
    """Yield the rows whose key is repeated, by `line`, with `other_lines` that have it."""
    names = [identifier(name) for name in key]
    same = " AND ".join(f"rows.{name} IS NOT DISTINCT FROM repeated.{name}" for name in names)
    others = (f"nullif(nth_value(line, {n + 1}) OVER alike, line)" for n in range(_LINES_NAMED))
    return rows.query(
        f"""WITH repeated AS (SELECT {", ".join(names)} FROM rows GROUP BY ALL HAVING count(*) > 1)
        SELECT *, coalesce(nullif(concat_ws(', ', {", ".join(others)}), ''), line::VARCHAR)
            AS other_lines
        FROM rows SEMI JOIN repeated ON {same}
        WINDOW alike AS (PARTITION BY {", ".join(names)} ORDER BY line
            ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)
        ORDER BY line"""
    )
