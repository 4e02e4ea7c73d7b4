"""Parquet. Its column names become line 0, so that a row's line is its number."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from .. import limits
from ..grid import Cells, Grid, pc
from ..journal import Unreadable

_BYTES_A_CELL = 8
_BATCH_ROWS = 1024


def read_parquet(data: bytes) -> Grid:
    try:
        table = _table(data)
        table.validate(full=True)
        columns = [
            _cells(name, column.combine_chunks())
            for name, column in zip(table.column_names, table.columns, strict=True)
            if not (name.startswith("__index_level_") and pa.types.is_integer(column.type))
        ]
    except MemoryError:
        raise
    except (pa.ArrowException, OSError, KeyError, UnicodeError) as error:
        raise Unreadable(f"the Parquet file is damaged or cut short ({error})") from None
    return Grid(columns, np.arange(table.num_rows + 1), "Parquet")


def _table(data: bytes) -> pa.Table:
    """Read the file, unless it unpacks to too much. A text stored once may be in every row."""
    shape = pq.read_metadata(pa.BufferReader(data))
    limits.check_shape(shape.num_rows, shape.num_columns)
    groups = [shape.row_group(at) for at in range(shape.num_row_groups)]
    chunks = [group.column(at) for group in groups for at in range(shape.num_columns)]
    size = _BYTES_A_CELL * sum(chunk.num_values for chunk in chunks)
    stored = sum(group.total_byte_size for group in groups)
    limits.check_expansion(len(data), max(size, stored), limits.SMALL_PARQUET)

    # Arrow cannot read a delta encoding as a dictionary, so those are measured a batch at a time.
    deltas = {it.path_in_schema for it in chunks if any("DELTA" in e for e in it.encodings)}
    coded = {it.path_in_schema for it in chunks if it.has_dictionary_page} - deltas
    # Nanoseconds end in 2262, and an open-ended loan in 9999.
    file = pq.ParquetFile(
        pa.BufferReader(data), read_dictionary=list(coded), coerce_int96_timestamp_unit="ms"
    )
    batches = []
    for batch in file.iter_batches(_BATCH_ROWS if deltas else max(shape.num_rows, 1)):
        size += sum(map(_text_bytes, batch.columns))
        limits.check_expansion(len(data), size, limits.SMALL_PARQUET)
        batches.append(batch)
    return pa.Table.from_batches(batches, file.schema_arrow)


def _text_bytes(values: pa.Array) -> int:
    is_coded = pa.types.is_dictionary(values.type)
    texts = values.dictionary if is_coded else values
    if not re.search("^(large_)?(string|binary)$", str(texts.type)):
        return 0
    lengths = pc.binary_length(texts)
    return pc.sum(lengths.take(values.indices) if is_coded else lengths).as_py() or 0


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
