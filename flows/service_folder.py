"""What `serve` keeps between starts. None of it is needed to reproduce a run."""

from contextlib import suppress
from pathlib import Path

from ..settings.errors import SettingsError
from ..settings.files import write_whole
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
        write_whole(kept, settings.model_dump_json().encode())
    return settings
