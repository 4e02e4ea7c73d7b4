from pathlib import Path
from typing import Annotated

import typer

from ...settings.errors import WarehouseError
from ..options import WorkspaceFolder


def verify(
    name: Annotated[
        str | None,
        typer.Argument(
            metavar="[RUN]", help="An id, DATE, DATE@2 or DATE@filed; by default the latest."
        ),
    ] = None,
    files_only: Annotated[
        bool, typer.Option("--files-only", help="Check the hashes, and compute nothing.")
    ] = False,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print each analysis's status as JSON.")
    ] = False,
    folder: WorkspaceFolder = Path(),
) -> None:
    """Check the stored files against their hashes, then compute a run again and compare."""
    from ...settings.workspace import Workspace
    from ...tasks.audit.reproduction import reproduce
    from ...warehouse.integrity import inspect_files
    from ...warehouse.listing import warn_if_any_unlisted
    from ...warehouse.runs import latest_versions, named_run, runs_of
    from ..audit_text import reproduction_json, reproduction_text

    workspace = Workspace.open(folder)
    run = named_run(workspace, name) if name else None
    inspection = inspect_files(workspace, run and run.run_id)
    if inspection.faults:
        heading = "The warehouse is damaged. Restore these from a backup:"
        raise WarehouseError("\n  ".join([heading, *inspection.faults]))
    warn_if_any_unlisted(workspace)
    if run is None and (current := latest_versions(runs_of(workspace))):
        run = current[max(current)]
    found = reproduce(workspace, run) if run and not files_only else None
    if as_json:
        print(reproduction_json(inspection.files, run, found))
    else:
        print(f"{inspection.files:,} stored files match their hashes.")
        if run and found and not found.faults:
            print(reproduction_text(run, found))
        elif not (run or files_only):
            print("No run is published yet, so none was computed again.")
    if run and found and found.faults:
        raise WarehouseError(reproduction_text(run, found))
