from pathlib import Path
from typing import Annotated

import typer

from ...settings.errors import SettingsError
from .. import file_options as options
from ..options import WorkspaceFolder, parse_date, parse_knowledge_time


def ingest(
    context: typer.Context,
    dataset: options.DatasetName,
    files: Annotated[list[Path] | None, typer.Argument(metavar="FILE...", help="In order.")] = None,
    known_at: Annotated[
        str | None, typer.Option(metavar="TIME", help="Backdate a load of history.")
    ] = None,
    empty: Annotated[
        bool, typer.Option("--empty", help="With --as-of, declare a snapshot with no rows.")
    ] = False,
    replace: Annotated[
        bool, typer.Option("--replace", help="Replace stored rows, however unlike them these are.")
    ] = False,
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
    """Store files as loads. If one is refused, none is stored."""
    from ...settings.workspace import Workspace
    from ...warehouse.datasets import dataset_named
    from ...warehouse.loads import Accepted

    workspace, declared = Workspace.open(folder), dataset_named(dataset)
    settings = workspace.settings()
    moment = parse_knowledge_time(known_at, settings.bank.timezone)
    if empty == bool(files):
        raise SettingsError("name the files to store, or give --empty and no files")
    if empty and not declared.is_snapshot:
        raise SettingsError(f"--empty declares a snapshot, and {dataset} is a series")
    if empty and as_of is None:
        raise SettingsError("--empty needs the snapshot's date: give --as-of DATE")
    mappings = [(file, options.mapping_for(file, declared, context)) for file in files or []]

    from ...tasks.intake.acceptance import Examined, accept_files
    from ...tasks.intake.ingestion import store

    examined = accept_files(mappings, declared, settings, workspace)
    if empty and as_of:
        examined = [Examined(Accepted.empty(declared, parse_date("--as-of", as_of)))]
    for load in store(workspace, examined, moment, replace):
        print(load.load_id)
