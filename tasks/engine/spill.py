"""Keeping a value in a scratch file, and mapping it back into memory when it is needed.

Arrays are stored beside the pickle, so a column that is never read is never loaded. An array that
came from another scratch file is not written again: a value costs only what it adds.
"""

import io
import mmap
import pickle
import secrets
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO, Generic, NamedTuple, TypeVar

import cloudpickle
import numpy as np
import pandas as pd
import pyarrow as pa

from ...warehouse.scratch import explaining_a_full_disk

T = TypeVar("T")

_ALIGNMENT = 64
_LEAST_ARRAY_BYTES = 1024
_A_BOOK_NEEDS = "For each million loans, a run needs about 2 GB"


class _Place(NamedTuple):
    path: Path
    start: int
    size: int


@dataclass(frozen=True)
class Spilled(Generic[T]):
    """Where a value is. This is small, and any process that sees the folder can load it."""

    pickled: _Place
    arrays: tuple[_Place, ...]


class _Pickler(cloudpickle.Pickler):
    """Hands over the buffers of text and date columns, which pandas and NumPy would copy."""

    def reducer_override(self, obj: Any) -> Any:
        if isinstance(obj, pd.arrays.ArrowStringArray):
            rebuilt = partial(type(obj), dtype=obj.dtype)  # type: ignore
            return rebuilt, (obj.__arrow_array__(),)
        if type(obj) is np.ndarray and obj.dtype.kind == "M" and obj.ndim:
            return np.ndarray.view, (obj.view(np.int64), obj.dtype)
        return super().reducer_override(obj)


class Scratch:
    """One job's view of a scratch folder. What it loads is read-only."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._mapped: dict[Path, pa.Buffer] = {}

    def load(self, spilled: Spilled[T]) -> T:
        return pickle.loads(self._bytes(spilled.pickled), buffers=map(self._bytes, spilled.arrays))

    def save(self, value: T) -> Spilled[T]:
        path, arrays = self._folder / secrets.token_hex(8), []

        def is_inlined(array: pickle.PickleBuffer) -> bool:
            if not (is_small := array.raw().nbytes < _LEAST_ARRAY_BYTES):
                arrays.append(pa.py_buffer(array.raw()))
            return is_small

        _Pickler(pickled := io.BytesIO(), protocol=5, buffer_callback=is_inlined).dump(value)
        distinct = {(array.address, array.size): array for array in arrays}
        with explaining_a_full_disk(self._folder, _A_BOOK_NEEDS), path.open("wb") as file:
            places = {key: self._find(it) or _append(file, it) for key, it in distinct.items()}
            stored = _append(file, pa.py_buffer(pickled.getbuffer()))
        return Spilled(stored, tuple(places[array.address, array.size] for array in arrays))

    def _bytes(self, place: _Place) -> memoryview:
        if place.path not in self._mapped:
            with place.path.open("rb") as file:
                whole = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
            self._mapped[place.path] = pa.py_buffer(whole)
        return memoryview(self._mapped[place.path].slice(place.start, place.size))

    def _find(self, array: pa.Buffer) -> _Place | None:
        """Return where an array already is, if it lies in a file that this job has loaded."""
        for path, whole in self._mapped.items():
            if 0 <= (start := array.address - whole.address) <= whole.size - array.size:
                return _Place(path, start, array.size)
        return None


def _append(file: BinaryIO, content: pa.Buffer) -> _Place:
    file.write(bytes(-file.tell() % _ALIGNMENT))
    return _Place(Path(file.name), file.tell(), file.write(content))
