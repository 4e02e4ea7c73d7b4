"""Telling the user why a file was refused."""

from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from ...reports.csv_export import write_csv
from ...settings.errors import DataRefused
from ...settings.messages import Message
from ...settings.workspace import Workspace
from ...sources.journal import shortened
from ...warehouse.batches import Batches, records

_SHOWN = 10
MOST_LISTED = 1_000_000
"""About as many rows as a spreadsheet opens."""
_COLUMNS = ["line", "column_name", "value", "reason"]


def refusal(name: str, cause: str) -> DataRefused:
    """`cause` completes "FILE was refused: ". Any lines after its first follow the verdict."""
    headline, newline, detail = cause.partition("\n")
    return DataRefused(f"{name} was refused: {headline}. Nothing was stored.{newline}{detail}")


def refusal_of_rows(
    name: str, faults: Batches, rows: int, allowed_share: float, workspace: Workspace | None
) -> DataRefused:
    allowed = f", and {allowed_share * 100:g}% may be" if allowed_share else ""
    verb = "is" if faults.num_rows == 1 else "are"
    shown = _most_telling(pa.concat_tables(map(_most_telling, faults.read()))).to_pandas()
    lines = [f"{faults.num_rows:,} of {rows:,} rows {verb} invalid{allowed}"]
    lines += [f"  {describe_row(shown, at)}" for at in range(len(shown))]
    if faults.num_rows > len(shown):
        lines.append(f"  and {faults.num_rows - len(shown):,} more")
    if workspace is not None:
        path = list_of_faults(workspace, name)
        which = "All of them" if faults.num_rows <= MOST_LISTED else f"The first {MOST_LISTED:,}"
        try:
            _write(faults, path)
            lines.append(f"{which}: {path.relative_to(workspace.root)}")
        except OSError as error:
            lines.append(f"The full list could not be written: {error}")
    return refusal(name, "\n".join(lines))


def _most_telling(faults: pa.Table) -> pa.Table:
    """Take one of each kind first, so that a fault in every row hides no other."""
    faults = faults.sort_by("line")
    kinds = faults.select(["column_name", "reason"]).to_pandas()
    turns = kinds.groupby(list(kinds), dropna=False, sort=False).cumcount().to_numpy()
    return faults.take(np.sort(np.argsort(turns, kind="stable")[:_SHOWN]))


def describe_row(verdicts: pd.DataFrame, at: int) -> str:
    line, column, value, reason = verdicts.iloc[at][_COLUMNS]
    if pd.isna(column):
        return Message("row_fault", line=line, fault=reason)
    return describe_cell(line, column, value, reason)


def describe_cell(line: int, column: str, value: str | None, fault: str) -> str:
    if not value:
        return Message("empty_cell_fault", line=line, column=column, fault=fault)
    return Message("cell_fault", line=line, column=column, value=shortened(value), fault=fault)


def list_of_faults(workspace: Workspace, name: str) -> Path:
    return workspace.reports / "refused" / f"{name.removesuffix('.csv')}.csv"


def _write(faults: Batches, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    rows = islice(records(faults.in_order(["line"])), MOST_LISTED)
    with path.open("w", encoding="utf-8", newline="") as file:
        write_csv(["line", "column", "value", "reason"], rows, file)
