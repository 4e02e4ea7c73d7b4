"""What is said of a load or a run after it is stored: withdrawn, approved or pruned.

A mark is a folder with a manifest, published like any other, so what it names is never changed.
"""

import getpass
import os
import secrets
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, TypeVar

from ..settings.workspace import Workspace
from .listing import refuse_if_any_lost
from .manifests import Approval, Mark, Pruning, Withdrawal
from .storage import publish, published_folders, staging_folder

M = TypeVar("M", bound=Mark)

MARK_KINDS = (Withdrawal, Approval, Pruning)


def marks_folder(workspace: Workspace) -> Path:
    return workspace.warehouse / "marks"


def mark_folders(workspace: Workspace, kind: type[Mark]) -> list[Path]:
    return published_folders(marks_folder(workspace), f"{kind.__name__.lower()}-")


def marks_of(workspace: Workspace, kind: type[M]) -> list[M]:
    """Return the marks of one kind, oldest first."""
    return sorted(map(kind.read, mark_folders(workspace, kind)), key=lambda mark: mark.sequence)


def add_mark(workspace: Workspace, kind: type[M], **values: Any) -> M:
    """Publish a mark. The caller holds the lock under which it was found to be right."""
    refuse_if_any_lost(workspace)
    last = max((mark.sequence for mark in marks_of(workspace, kind)), default=0)
    usual = {
        "mark_id": f"{kind.__name__.lower()}-{secrets.token_hex(6)}",
        "sequence": last + 1,
        "marked_at": datetime.now(UTC),
        "marked_by": _account(),
    }
    mark = kind.model_validate(usual | values)
    with staging_folder(workspace) as staging:
        mark.write(staging)
        publish(staging, marks_folder(workspace) / mark.mark_id)
    return mark


def _account() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        # A container's user may have a number and no name.
        return f"uid {os.getuid()}"
