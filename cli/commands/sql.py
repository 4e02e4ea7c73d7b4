import sys
from pathlib import Path
from typing import Annotated

import typer

from ...settings.errors import SettingsError
from ..options import WorkspaceFolder


def sql(
    query: Annotated[str, typer.Argument(help="One query, in DuckDB's SQL.")],
    folder: WorkspaceFolder = Path(),
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print a JSON list.")] = False,
) -> None:
    """Run a read-only query on the warehouse."""
    from ...reports.csv_export import write_csv
    from ...reports.query_output import write_json, write_table
    from ...settings.workspace import Workspace
    from ...warehouse.listing import warn_if_any_unlisted
    from ...warehouse.queries import query_rows

    if as_csv and as_json:
        raise SettingsError("Give --csv or --json, not both.")
    write = write_csv if as_csv else write_json if as_json else write_table
    workspace = Workspace.open(folder)
    with query_rows(workspace, query) as (header, rows):
        write(header, rows, sys.stdout)
    warn_if_any_unlisted(workspace)
