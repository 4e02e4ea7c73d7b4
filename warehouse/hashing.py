"""Hashes that depend on content alone, so that they survive upgrades of any library."""

import hashlib
import json
from pathlib import Path
from typing import Any

import pyarrow as pa

from .declarations import AS_OF, LINE, LOAD_ID, Dataset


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
    names = sorted(
        name
        for name in rows.column_names
        if name not in (AS_OF.name, LOAD_ID.name, LINE.name)
        and rows[name].null_count < rows.num_rows
    )
    digest = hashlib.sha256()
    if not names:
        return digest.hexdigest()
    # Numbered, because Arrow reads a sort key that starts with a dot as a path.
    ordered = [name for name in dataset.key if name in names]
    ordered += [name for name in names if name not in ordered]
    numbered = rows.select(ordered).rename_columns([str(at) for at in range(len(ordered))])
    numbered = numbered.sort_by([(name, "ascending") for name in numbered.column_names])
    for name, column in zip(ordered, numbered.columns, strict=True):
        digest.update(json.dumps([name, len(column)]).encode())
        digest.update(column.is_valid().to_numpy().tobytes())
        digest.update(_value_bytes(column.drop_null()))
    return digest.hexdigest()


def _value_bytes(values: pa.ChunkedArray) -> bytes:
    if pa.types.is_string(values.type) or pa.types.is_large_string(values.type):
        texts = values.cast(pa.large_binary()).combine_chunks()
        _, offsets, data = texts.buffers()
        ends = pa.Array.from_buffers(pa.int64(), len(texts) + 1, [None, offsets], 0, texts.offset)
        ends = ends.to_numpy()
        return (ends - ends[0]).astype("<i8").tobytes() + data[ends[0] : ends[-1]].to_pybytes()
    # Adding zero makes -0.0 the same as 0.0.
    return (values.to_numpy().astype("<f8") + 0.0).tobytes()
