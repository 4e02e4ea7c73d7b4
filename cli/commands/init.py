from pathlib import Path
from typing import Annotated

import typer


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to make it.")],
    currency: Annotated[str, typer.Option(help="The bank's currency, such as UYU.")],
    rules: Annotated[str, typer.Option(help="basel, uy, pe, or a file.")] = "basel",
    language: Annotated[str, typer.Option(help="en or es.")] = "en",
) -> None:
    """Make a workspace, with commented settings and sample files."""
    from ...settings.workspace import Workspace
    from ...warehouse.catalogue import refresh_catalogue
    from ...warehouse.datasets import DATASETS

    workspace = Workspace.at(folder)
    workspace.write_starter_files(currency.upper(), rules, language)
    workspace.make_inbox(DATASETS)
    refresh_catalogue(workspace)
    print(
        f"Made a workspace in {folder}.\n"
        "Its settings are in descalce.toml, and samples/ shows each dataset.\n"
        f"Put your files in inbox/<dataset>/, then: descalce run -w {folder} --as-of DATE"
    )
