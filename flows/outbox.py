"""Raising alerts, and keeping each until every channel has taken it."""

import logging
import secrets
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from pydantic import BaseModel

from ..settings.files import write_whole
from ..settings.sections import Settings
from ..settings.workspace import Workspace
from ..warehouse.storage import locked
from .alerts import channel_names, send
from .service_folder import service_folder

log = logging.getLogger("descalce")


class _Unsent(BaseModel):
    subject: str
    body: str
    channels: list[str]


def alert(workspace: Workspace, settings: Settings, subject: str, body: str) -> bool:
    """Return whether every channel has taken the alert, or will be tried again."""
    log.warning(f"{subject}\n{body}")
    if down := send(settings, subject, body, channel_names(settings)):
        now = datetime.now(UTC)
        body += f"\nThis alert is late: it was raised at {now:%Y-%m-%d %H:%M %Z}."
        try:
            _queue(workspace, _Unsent(subject=subject, body=body, channels=down))
        except OSError:
            # The alert may be of a full disk.
            return False
    return True


def alert_once(workspace: Workspace, settings: Settings, key: str, subject: str, body: str) -> None:
    """Raise an alert, unless one of this key has been, however often the schedule fires."""
    told = service_folder(workspace) / "alerted" / key
    with locked(workspace, "alerts"):
        if not told.exists() and alert(workspace, settings, subject, body):
            told.parent.mkdir(parents=True, exist_ok=True)
            told.touch()


def send_unsent(workspace: Workspace, settings: Settings) -> None:
    """Try again, in turn. A channel that is still down is tried once, since that is slow.

    The alert that it failed on goes to the back, in case it is that one's text that it refuses.
    """
    names, down = channel_names(settings), set[str]()
    with suppress(OSError), locked(workspace, "alerts"):
        for path in sorted(_outbox(workspace).glob("*.json")):
            with suppress(ValueError):
                unsent = _Unsent.model_validate_json(path.read_bytes())
                owed = [name for name in names if name in unsent.channels]
                to = [name for name in owed if name not in down]
                skipped = [name for name in owed if name in down]
                if failed := send(settings, unsent.subject, unsent.body, to):
                    down.update(failed)
                    _queue(workspace, unsent.model_copy(update={"channels": failed}))
                if skipped:
                    _keep(path, unsent.model_copy(update={"channels": skipped}))
                    continue
            path.unlink()


def _outbox(workspace: Workspace) -> Path:
    return service_folder(workspace) / "outbox"


def _queue(workspace: Workspace, unsent: _Unsent) -> None:
    name = f"{datetime.now(UTC):%Y%m%dT%H%M%S%f}-{secrets.token_hex(4)}.json"
    _keep(_outbox(workspace) / name, unsent)


def _keep(path: Path, unsent: _Unsent) -> None:
    write_whole(path, unsent.model_dump_json().encode())
