from pathlib import Path
from typing import Annotated

import typer

from .run import Verbose, run


def demo(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="A new folder.")] = Path(
        "descalce-demo"
    ),
    loans: Annotated[
        int | None, typer.Option(min=20, max=100_000_000, help="How many; by default 5,000.")
    ] = None,
    verbose: Verbose = False,
) -> None:
    """Make and run a made-up bank, on the ECB's real exchange rates."""
    from ...demo.workspace import RUN_DATE, make_demo
    from ...settings.workspace import Workspace

    make_demo(Workspace.at(folder), loans)
    run(folder, as_of=str(RUN_DATE), verbose=verbose)
    print(f"Next: descalce what-if -w {folder} --depreciation 60% --by segment")
