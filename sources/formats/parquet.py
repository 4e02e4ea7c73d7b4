"""Parquet. Its column names become line 0, so that a row's line is its number."""

import io
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from .. import limits
from ..batching import Batching
from ..grid import Cells, Grid, pc
from ..journal import Unreadable

_BYTES_A_CELL = 8
_BATCH_ROWS = 1024


def parquet_pieces(stream: IO[bytes], batching: Batching) -> list[Callable[[], Grid]]:
    pieces, first_line = [], 1
    for rows in _tables(stream, batching):
        kept = (
            rows if batching.folder is None else batching.keep(_packed(rows), f"rows-{first_line}")
        )
        pieces.append(partial(_grid, kept, first_line))
        first_line += len(rows)
    return pieces


def _packed(rows: pa.Table) -> bytes:
    packed = pa.BufferOutputStream()
    with _refusing_damage(), pa.ipc.new_stream(packed, rows.schema) as writer:
        writer.write_table(rows)
    return packed.getvalue().to_pybytes()


def _grid(kept: pa.Table | Path, first_line: int) -> Grid:
    rows = pa.ipc.open_stream(kept.read_bytes()).read_all() if isinstance(kept, Path) else kept
    with _refusing_damage():
        columns = [
            _cells(name, column.combine_chunks())
            for name, column in zip(rows.column_names, rows.columns, strict=True)
            if not (name.startswith("__index_level_") and pa.types.is_integer(column.type))
        ]
    grid = Grid(columns, np.arange(first_line - 1, first_line + len(rows)), "Parquet")
    return grid if first_line == 1 else grid.take(np.arange(1, len(rows) + 1))


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except (pa.ArrowException, OSError, KeyError, UnicodeError) as error:
        raise Unreadable(f"the Parquet file is damaged or cut short ({error})") from None


def _tables(stream: IO[bytes], batching: Batching) -> Iterator[pa.Table]:
    """Read the file, unless it unpacks to too much. A text stored once may be in every row."""
    check_size = partial(
        limits.check_expansion,
        stream.seek(0, io.SEEK_END),
        small=limits.SMALL_PARQUET,
        most=batching.most_bytes,
    )
    with _refusing_damage():
        shape = pq.read_metadata(stream)
        limits.check_shape(shape.num_rows, shape.num_columns)
        groups = [shape.row_group(at) for at in range(shape.num_row_groups)]
        chunks = [group.column(at) for group in groups for at in range(shape.num_columns)]
        size = _BYTES_A_CELL * sum(chunk.num_values for chunk in chunks)
        stored = sum(group.total_byte_size for group in groups)
        check_size(max(size, stored))

        # Arrow cannot read a delta encoding as a dictionary, so those are measured often.
        deltas = {it.path_in_schema for it in chunks if any("DELTA" in e for e in it.encodings)}
        coded = {it.path_in_schema for it in chunks if it.has_dictionary_page} - deltas
        file = pq.ParquetFile(
            stream,
            read_dictionary=list(coded),
            buffer_size=1 << 20,
            pre_buffer=False,
            # Nanoseconds end in 2262, and an open-ended loan in 9999.
            coerce_int96_timestamp_unit="ms",
        )
        wanted = batching.rows_of(shape.num_columns, stored / max(shape.num_rows, 1))
        step = max(min(wanted, shape.num_rows, _BATCH_ROWS if deltas else wanted), 1)
        batches, held = [], 0
        for batch in file.iter_batches(step, use_threads=False):
            batch.validate(full=True)
            check_size(size := size + sum(map(_text_bytes, batch.columns)))
            if held + len(batch) > wanted:
                yield pa.Table.from_batches(batches, file.schema_arrow)
                batches, held = [], 0
            batches, held = [*batches, batch], held + len(batch)
        yield pa.Table.from_batches(batches, file.schema_arrow)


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
