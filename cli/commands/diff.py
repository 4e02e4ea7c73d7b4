from pathlib import Path
from typing import Annotated

import typer

from ..options import WorkspaceFolder


def diff(
    first: Annotated[
        str, typer.Argument(metavar="A", help="A run's id, DATE, DATE@2 or DATE@filed.")
    ],
    second: Annotated[str, typer.Argument(metavar="B", help="Likewise.")],
    figure: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only this figure; by default all.")
    ] = None,
    loans: Annotated[int, typer.Option(min=0, max=100_000, help="How many loans to name.")] = 10,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    folder: WorkspaceFolder = Path(),
) -> None:
    """Split the change in each headline figure into market, book, settings and methods."""
    from ...settings.workspace import Workspace
    from ...tasks.audit.changes import changes_between
    from ...warehouse.runs import named_run
    from ..audit_text import changes_json, changes_text

    workspace = Workspace.open(folder)
    before, after = named_run(workspace, first), named_run(workspace, second)
    changes = changes_between(workspace, before, after, figure or (), loans, in_detail=True)
    print(changes_json(changes) if as_json else changes_text(changes))
