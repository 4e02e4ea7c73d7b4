from pathlib import Path
from typing import Annotated

import typer

from ..options import WorkspaceFolder, parse_date


def prune(
    before: Annotated[str, typer.Option(metavar="DATE", help="Runs of this date on are kept.")],
    plan: Annotated[bool, typer.Option("--plan", help="Say what it would free.")] = False,
    folder: WorkspaceFolder = Path(),
) -> None:
    """Free the loan-level results of runs that are neither approved nor month ends."""
    from ...settings.workspace import Workspace
    from ...tasks.operations.marking import prune_runs
    from ..status_text import counted

    freed = prune_runs(Workspace.open(folder), parse_date("--before", before), plan)
    if not freed.runs:
        print(f"There is nothing to free before {before}.")
        return
    print(
        f"{'Would free' if plan else 'Freed'} {freed.bytes / 1e6:,.2f} MB: the loan-level results "
        f"of {counted(len(freed.runs), 'run')}. Their totals and inputs are kept."
    )
