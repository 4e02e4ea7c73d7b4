"""The tasks that every flow starts with."""

from datetime import date

from prefect.utilities.annotations import quote

from ..settings.sections import Settings
from ..settings.workspace import Workspace
from ..sources.batching import Map
from ..tasks.fetching import fetch_configured
from ..tasks.intake.inbox import ingest_inbox
from .steps import step


def take_in(
    workspace: Workspace, settings: Settings, fetch_until: date | None, map: Map | None = None
) -> list[str]:
    """Load the inbox, fetch any missing fixings, and return the services' warnings.

    A cluster's `map` shares out the pieces of a large file.
    """
    step("ingest", ingest_inbox)(quote(workspace), quote(settings), quote(map))
    if fetch_until is None or not settings.fetch.sources:
        return []
    return step("fetch", fetch_configured)(quote(workspace), quote(settings), fetch_until)
