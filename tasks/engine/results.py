"""An analysis's table as it is stored, whether it came whole or in batches."""

from datetime import date
from functools import partial
from pathlib import Path

import pandas as pd
import pyarrow as pa

from ...warehouse.declarations import ResultTable
from ...warehouse.manifests import StoredFile
from ...warehouse.runs import as_declared, stage_result
from .batches import Batches

_IN_ONE_BATCH = {"loan_id", "obligor_id"}


def declared(table: ResultTable, rows: pd.DataFrame | Batches[pd.DataFrame]) -> Batches[pa.Table]:
    """Return the rows with the table's declared columns and types."""
    if not isinstance(rows, Batches):
        rows = Batches.of(rows)
    elif _IN_ONE_BATCH.isdisjoint(table.key):
        # Keys are checked within each batch.
        raise TypeError(f"{table.name} is in batches, so its key must have loan_id or obligor_id")
    return rows.kept(partial(as_declared, table))


def write_table(
    table: ResultTable, rows: Batches[pa.Table], as_of: date, run_id: str, folder: Path
) -> StoredFile:
    return rows.streamed(partial(stage_result, table, as_of=as_of, run_id=run_id, folder=folder))
