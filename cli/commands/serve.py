import logging
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from ..options import WorkspaceFolder


def serve(
    pool: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Deploy to this work pool instead, and exit."),
    ] = None,
    folder: WorkspaceFolder = Path(),
) -> None:
    """Run the schedule, with a Prefect server of its own unless PREFECT_API_URL is set."""
    from ...settings.workspace import Workspace

    workspace = Workspace.open(folder)
    workspace.settings()  # before Prefect, which is slow to import
    from ...flows.serving import deploy_to_pool, serve_workspace

    if pool:
        print("\n  ".join([f"Deployed to {pool}:", *deploy_to_pool(workspace, pool)]))
        return
    with suppress(KeyboardInterrupt):
        serve_workspace(workspace)
    logging.getLogger("descalce").info("Stopped.")
