import io
import sys
from pathlib import Path
from typing import Annotated

import typer

from .. import file_options as options
from ..options import WorkspaceFolder


def check(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The file to read.")],
    dataset: options.DatasetName,
    csv: Annotated[bool, typer.Option("--csv", help="Print the clean rows.")] = False,
    map_file: options.Map = None,
    pair: options.Pair = None,
    base: options.Base = None,
    quote: options.Quote = None,
    currency: options.Currency = None,
    tenor_days: options.TenorDays = None,
    compounding: options.Compounding = None,
    kind: options.Kind = None,
    unit: options.Unit = None,
    column: options.Column = None,
    sheet: options.Sheet = None,
    date_order: options.DateOrder = None,
    decimal: options.Decimal = None,
    as_of: options.AsOf = None,
    folder: WorkspaceFolder = Path(),
) -> None:
    """Read and validate a file, say what was understood, and store nothing."""
    from ...settings.workspace import Workspace
    from ...warehouse.datasets import dataset_named

    declared = dataset_named(dataset)
    mapping = options.mapping_for(file, declared, context)
    workspace = Workspace.at(folder) if folder == Path() else Workspace.open(folder)
    workspace = workspace if workspace.exists() else None
    settings = workspace.settings() if workspace else None

    from ...tasks.intake.acceptance import accept_file, batching_for
    from ...tasks.intake.preview import preview

    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # whatever the locale, as names have accents
    with batching_for(file, declared, workspace) as batching:
        examined = accept_file(file, declared, mapping, settings, workspace, batching)
        seen = preview(examined, settings, workspace)
        print(seen.account, file=sys.stderr if csv else sys.stdout)
        if csv:
            seen.write_rows(sys.stdout)
