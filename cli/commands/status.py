from pathlib import Path
from typing import Annotated

import typer

from ..options import WorkspaceFolder


def status(
    runs: Annotated[
        int, typer.Option(min=1, max=1_000_000, help="How many recent runs to list.")
    ] = 10,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, for a monitor.")] = False,
    folder: WorkspaceFolder = Path(),
) -> None:
    """Show recent runs, the age of inputs, the limits, and stale or missing dates."""
    from ...settings.workspace import Workspace
    from ...tasks.operations.status import status_of
    from ..status_text import status_json, status_text

    workspace = Workspace.open(folder)
    found = status_of(workspace, runs)
    print(status_json(found) if as_json else status_text(workspace, found))
