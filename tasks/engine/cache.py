"""Costly results that dates share. The folder may be deleted at any time."""

import hashlib
import json
import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, fields, is_dataclass
from datetime import date
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from ...settings.files import write_whole
from ...settings.sections import Settings
from ...settings.sections.section import Section
from ...settings.workspace import Workspace

_COMPUTING_PACKAGES = ("models", "tasks")
_LIBRARIES = ("arch", "numba", "numpy", "pandas", "scipy", "statsmodels")
_BLOCK_BYTES = 4096


@dataclass(frozen=True)
class ContentCache:
    """Results by a hash of the code and a key, so that no entry is ever out of date.

    A key is made of arrays, dates, sections of the settings and plain values, in sequences and
    dataclasses. A result is made of numbers, text, lists and dicts. It is kept as JSON, which
    loses no digit and, unlike a pickle, cannot carry code from a shared folder.
    """

    folder: Path = Path()
    max_bytes: float = 0
    """At zero nothing is kept, and everything is computed."""

    @classmethod
    def of(cls, workspace: Workspace, settings: Settings) -> "ContentCache":
        return cls(workspace.root / "cache", settings.cache.max_megabytes * 1e6)

    def get(self, key: object, compute: Callable[[], Any]) -> Any:
        """Compute something costly, or recall what any run got for the same key.

        The key must hold everything that `compute` reads, and `compute` must not warn.
        """
        if not self.max_bytes:
            return compute()
        entry = self.folder / _hash(json.dumps([code_stamp(), key], default=_described).encode())
        if (text := self._read(entry)) is None:
            text = json.dumps(compute()).encode()
            self._write(entry, text)
        return json.loads(text)

    def trim(self) -> None:
        """Remove the entries used longest ago, until the rest fit."""
        if not self.max_bytes:
            return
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
            checksum = _hash(entry.name.encode() + text).encode()
            write_whole(entry, checksum + b"\n" + text, durable=False)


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


def _described(part: Any) -> Any:
    if isinstance(part, np.ndarray | np.generic) and not part.dtype.hasobject:
        return [part.dtype.str, part.shape, _hash(part.tobytes())]
    if is_dataclass(part):
        return [type(part).__name__, *(getattr(part, field.name) for field in fields(part))]
    if isinstance(part, Section):
        return part.model_dump(mode="json")
    if isinstance(part, date):
        return part.isoformat()
    raise TypeError(f"a cache key cannot hold a {type(part).__name__}")
