"""Parquet. Its column names become line 0, so that a row's line is its number."""

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from .. import limits
from ..grid import Cells, Grid, pc
from ..journal import Unreadable


def read_parquet(data: bytes) -> Grid:
    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        shape = file.metadata
        limits.check_shape(shape.num_rows, shape.num_columns)
        unpacked = sum(shape.row_group(at).total_byte_size for at in range(shape.num_row_groups))
        limits.refuse_above(limits.MAX_BYTES, unpacked, "bytes when unpacked")
        table = file.read()
        columns = [
            _cells(name, column.combine_chunks())
            for name, column in zip(table.column_names, table.columns, strict=True)
            if not (name.startswith("__index_level_") and pa.types.is_integer(column.type))
        ]
    except (pa.ArrowException, OSError) as error:
        raise Unreadable(f"the Parquet file is damaged or cut short ({error})") from None
    return Grid(columns, np.arange(table.num_rows + 1), "Parquet")


def _cells(name: str, values: pa.Array) -> Cells:
    if pa.types.is_dictionary(values.type):
        values = values.dictionary_decode()
    kind, numbers = values.type, None
    if pa.types.is_timestamp(kind):
        values = (pc.local_timestamp(values) if kind.tz else values).cast(pa.date32())
    elif pa.types.is_nested(kind):
        values = pa.array([None if value is None else str(value) for value in values.to_pylist()])
    text = values.cast(pa.string())
    if pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        # Through text, so that a 32-bit 0.1 stays 0.1.
        numbers = text.cast(pa.float64()).to_numpy(zero_copy_only=False)
        if pa.types.is_floating(kind):
            whole = (numbers == np.trunc(numbers)) & (np.abs(numbers) < 1e18)
            digits = pa.array(np.where(whole, numbers, 0).astype(np.int64)).cast(pa.string())
            text = pc.if_else(np.isnan(numbers), "", pc.if_else(whole, digits, text))
        numbers = np.concatenate([[np.nan], numbers])
    return Cells.of(pa.concat_arrays([pa.array([name]), text]), numbers)
