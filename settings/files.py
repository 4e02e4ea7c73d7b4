"""Putting a file or a folder in place whole or not at all, whatever stops the process."""

import os
import secrets
from pathlib import Path


def write_whole(target: Path, content: bytes, mode: int = 0o666, durable: bool = True) -> Path:
    """Write a draft beside `target`, and rename it over whatever is there.

    The umask narrows `mode`. A file that is not `durable` is quicker to write, and a power cut may
    damage it.
    """
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{target.name}.{secrets.token_hex(4)}")
    try:
        draft.touch(mode)
        draft.write_bytes(content)
        move_into_place(draft, target, durable)
    finally:
        draft.unlink(missing_ok=True)
    return target


def move_into_place(draft: Path, target: Path, durable: bool = True) -> None:
    """Rename a file or a folder, after its content has reached the disk."""
    if durable:
        for path in [*draft.iterdir(), draft] if draft.is_dir() else [draft]:
            _sync(path)
    if not target.parent.exists():
        target.parent.mkdir(exist_ok=True)
        _sync(target.parent.parent)
    draft.replace(target)
    if durable:
        _sync(target.parent)


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
