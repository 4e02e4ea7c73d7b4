"""What `serve` keeps between starts. None of it is needed to reproduce a run."""

import secrets
from contextlib import suppress
from pathlib import Path

from ..settings.errors import SettingsError
from ..settings.loading import ResolvedSettings
from ..settings.sections import Settings
from ..settings.workspace import Workspace


def service_folder(workspace: Workspace) -> Path:
    return workspace.root / "service"


def last_good_settings(workspace: Workspace) -> Settings:
    """Return the settings, or the last that were valid, so that a slip in them can be alerted."""
    kept = service_folder(workspace) / "settings.json"
    try:
        settings = workspace.settings()
    except SettingsError:
        with suppress(OSError, ValueError):
            return ResolvedSettings.model_validate_json(kept.read_bytes(), strict=False)
        raise
    with suppress(OSError):
        kept.parent.mkdir(exist_ok=True)
        draft = kept.with_suffix(f".{secrets.token_hex(4)}")
        draft.write_text(settings.model_dump_json(), encoding="utf-8")
        draft.replace(kept)
    return settings
