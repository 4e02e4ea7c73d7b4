"""Hashes that depend on content alone, so that they survive upgrades of any library."""

import hashlib
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from .declarations import AS_OF, LINE, LOAD_ID, Dataset
from .ordering import ascends


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def value_hash(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def content_hash(dataset: Dataset, rows: pa.Table) -> str:
    """Hash rows whatever their order, their columns' order, or the file and line they came from.

    Empty columns are left out, so that declaring a new optional one changes no hash. So is a
    snapshot's date, so that a book that has not changed is known again.
    """
    names = [
        name for name in _in_order(dataset, rows.schema.names) if rows[name].null_count < len(rows)
    ]
    # Numbered, because Arrow reads a sort key that starts with a dot as a path.
    numbered = rows.select(names).rename_columns([str(at) for at in range(len(names))])
    if names and not ascends(numbered.select(range(min(2, len(names)))), strictly=True):
        numbered = numbered.sort_by([(name, "ascending") for name in numbered.column_names])
    digest = hashlib.sha256()
    for name, column in zip(names, numbered.columns, strict=True):
        _add_column(digest.update, name, column)
    return digest.hexdigest()


def content_hashes(
    dataset: Dataset,
    names: list[str],
    column_at: Callable[[int], pa.ChunkedArray],
    lengths: list[int],
) -> list[str]:
    """Return the `content_hash` of each of several runs of rows, holding one column at a time.

    In each run the keys must be distinct and in order.
    """
    digests = [hashlib.sha256() for _ in lengths]
    for name in _in_order(dataset, names):
        column = column_at(names.index(name))
        for digest, length in zip(digests, lengths, strict=True):
            run, column = column[:length], column[length:]
            if run.null_count < length:
                _add_column(digest.update, name, run)
    return [digest.hexdigest() for digest in digests]


def _in_order(dataset: Dataset, columns: list[str]) -> list[str]:
    names = set(columns) - {AS_OF.name, LOAD_ID.name, LINE.name}
    return [name for name in dataset.key if name in names] + sorted(names - set(dataset.key))


def _add_column(update: Callable[[Any], None], name: str, column: pa.ChunkedArray) -> None:
    """Hash which cells are filled, then the numbers; or where each text ends, then the texts."""
    update(json.dumps([name, len(column)]).encode())
    for chunk in column.chunks:
        update(chunk.is_valid().to_numpy(zero_copy_only=False).tobytes())
    chunks = [chunk for chunk in column.drop_null().chunks if len(chunk)]
    if not (pa.types.is_string(column.type) or pa.types.is_large_string(column.type)):
        for chunk in chunks:
            # Adding zero makes -0.0 the same as 0.0.
            update((chunk.to_numpy(zero_copy_only=False).astype("<f8") + 0.0).tobytes())
        return
    update(bytes(8))
    size, contents = 0, []
    for chunk in chunks:
        texts = chunk.cast(pa.large_binary())
        _, offsets, data = texts.buffers()
        ends = np.frombuffer(offsets, np.int64)[texts.offset :][: len(texts) + 1]
        update((ends[1:] - ends[0] + size).astype("<i8").tobytes())
        contents.append(data[ends[0] : ends[-1]])
        size += ends[-1] - ends[0]
    for content in contents:
        update(content)
