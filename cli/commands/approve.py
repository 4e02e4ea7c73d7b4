import logging
from pathlib import Path
from typing import Annotated

import typer

from ..options import WorkspaceFolder


def approve(
    name: Annotated[str, typer.Argument(metavar="RUN", help="An id, DATE or DATE@2.")],
    note: Annotated[str | None, typer.Option(help="Kept with the approval.")] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="It was filed in place of an approved version.")
    ] = False,
    folder: WorkspaceFolder = Path(),
) -> None:
    """Mark a version as the one that was filed. The filed schema then shows it."""
    from ...settings.workspace import Workspace
    from ...tasks.operations.freshness import changed_since
    from ...tasks.operations.marking import approve_run

    workspace, log = Workspace.open(folder), logging.getLogger("descalce")
    settings = workspace.settings()
    run, earlier = approve_run(workspace, name, note, replace)
    if run.pruned:
        log.warning("Its loan-level results were pruned, so the filed schema has only its totals.")
    if changed := changed_since(workspace, settings, run):
        log.warning(f"It is not what a run would give now: {' and '.join(changed)} changed.")
    already = "already " if earlier == run.run_id else ""
    instead = f", in place of {earlier}" if earlier and not already else ""
    print(f"Run {run.run_id}, version {run.version} of {run.as_of}, is {already}filed{instead}.")
