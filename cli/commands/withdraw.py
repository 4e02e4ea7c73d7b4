from pathlib import Path
from typing import Annotated

import typer

from ..options import WorkspaceFolder


def withdraw(
    load_id: Annotated[str, typer.Argument(metavar="LOAD", help="Its id, from meta.loads.")],
    note: Annotated[str | None, typer.Option(help="Why; kept with the withdrawal.")] = None,
    folder: WorkspaceFolder = Path(),
) -> None:
    """Retract a wrong load. It stays on record, and what it replaced is in force again."""
    from ...settings.workspace import Workspace
    from ...tasks.operations.marking import withdraw_load
    from ...tasks.operations.status import stale_dates
    from ..status_text import stale_lines

    workspace = Workspace.open(folder)
    load, was_in_force = withdraw_load(workspace, load_id, note)
    state = "is withdrawn" if was_in_force else "was already withdrawn"
    print(f"{load.load_id} ({load.file or 'an empty snapshot'}) {state}.")
    print("\n  ".join(["Stale dates", *stale_lines(stale_dates(workspace))]))
