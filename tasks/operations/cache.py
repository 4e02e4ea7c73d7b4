"""Costly results that dates share. The folder may be deleted at any time."""

import hashlib
import json
import os
import secrets
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, fields, is_dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar, get_type_hints

import numpy as np

from ...settings.sections import Settings
from ...settings.workspace import Workspace

T = TypeVar("T")

_COMPUTING_PACKAGES = ("models", "tasks")
_LIBRARIES = ("arch", "numba", "numpy", "pandas", "scipy", "statsmodels")
_BLOCK_BYTES = 4096


@dataclass(frozen=True)
class ContentCache:
    """Results by a hash of the code and the arguments, so that no entry is ever out of date.

    Arguments are arrays, plain values, and sequences and dataclasses of them. A result is a JSON
    value, or a dataclass of numbers and text. It is kept as JSON, which loses no digit and,
    unlike a pickle, cannot carry code from a shared folder.
    """

    folder: Path
    max_bytes: float

    @classmethod
    def of(cls, workspace: Workspace, settings: Settings) -> "ContentCache | None":
        size = settings.cache.max_megabytes * 1e6
        return cls(workspace.root / "cache", size) if size else None

    def call(self, function: Callable[..., T], *arguments: Any) -> T:
        name = [code_stamp(), function.__module__, function.__qualname__, arguments]
        entry = self.folder / _hash(json.dumps(name, default=_described).encode())
        if (text := self._read(entry)) is None:
            text = json.dumps(function(*arguments), default=_plain).encode()
            self._write(entry, text)
        kind = get_type_hints(function)["return"]
        # A fresh result goes through JSON too, so that a hit can never differ from a miss.
        return kind(**json.loads(text)) if is_dataclass(kind) else json.loads(text)  # type: ignore

    def trim(self) -> None:
        """Remove the entries used longest ago, until the rest fit."""
        # Another process may be trimming too, and one of the two is enough.
        with suppress(OSError):
            entries = [(entry.stat(), entry) for entry in self.folder.iterdir()]
            used = 0
            for status, entry in sorted(entries, key=lambda each: -each[0].st_mtime_ns):
                used += max(status.st_size, _BLOCK_BYTES)
                if used > self.max_bytes:
                    entry.unlink(missing_ok=True)

    def _read(self, entry: Path) -> bytes | None:
        try:
            checksum, _, text = entry.read_bytes().partition(b"\n")
            os.utime(entry)
        except OSError:
            return None
        return text if checksum == _hash(entry.name.encode() + text).encode() else None

    def _write(self, entry: Path, text: bytes) -> None:
        # A full or read-only disk costs time, never a run.
        with suppress(OSError):
            self.folder.mkdir(exist_ok=True)
            draft = entry.with_suffix(f".{secrets.token_hex(4)}")
            draft.write_bytes(_hash(entry.name.encode() + text).encode() + b"\n" + text)
            draft.replace(entry)


@cache
def code_stamp() -> str:
    """Hash the code that computes, and its libraries' versions."""
    packages = Path(__file__).parents[2]
    sources = [
        path.read_bytes()
        for package in _COMPUTING_PACKAGES
        for path in sorted((packages / package).rglob("*.py"))
    ]
    return _hash(b"\0".join([*sources, *(version(name).encode() for name in _LIBRARIES)]))


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _described(argument: Any) -> Any:
    if isinstance(argument, np.ndarray) and not argument.dtype.hasobject:
        return [argument.dtype.str, argument.shape, _hash(argument.tobytes())]
    return [type(argument).__name__, _plain(argument)]


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray) and value.ndim == 0:
        return value.item()
    if is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in fields(value)}
    raise TypeError(f"the cache cannot take a {type(value).__name__}")
