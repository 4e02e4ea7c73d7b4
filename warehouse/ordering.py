"""The order in which loads are stored, so that reading one seldom has a row to move."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .declarations import LINE, Dataset


def sort_keys(dataset: Dataset, schema: pa.Schema) -> list[str]:
    return [name for name in (*dataset.key, LINE.name) if name in schema.names]


def in_key_order(dataset: Dataset, rows: pa.Table) -> pa.Table:
    keys = sort_keys(dataset, rows.schema)
    return rows if ascends(rows.select(keys)) else rows.sort_by([(k, "ascending") for k in keys])


def ascends(keys: pa.Table, *, strictly: bool = False) -> bool:
    """Compare each row with the next. A key that is only partly filled is left to the sort."""
    tied = np.ones(max(len(keys) - 1, 0), bool)
    for key in (key for key in keys.columns if len(key) > 1 and key.null_count < len(key)):
        pairs = [key[:-1], key[1:]]
        if key.null_count or (tied & pc.call_function("greater", pairs).to_numpy()).any():
            return False
        tied &= pc.call_function("equal", pairs).to_numpy()
    return not (strictly and tied.any())
