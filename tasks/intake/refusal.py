"""Telling the user why a file was refused."""

from pathlib import Path

import pandas as pd

from ...reports.csv_export import write_csv
from ...settings.errors import DataRefused
from ...settings.messages import Message
from ...settings.workspace import Workspace
from ...sources.journal import shortened

_SHOWN = 10
_COLUMNS = ["line", "column_name", "value", "reason"]


def refusal(name: str, cause: str) -> DataRefused:
    """`cause` completes "FILE was refused: ". Any lines after its first follow the verdict."""
    headline, newline, detail = cause.partition("\n")
    return DataRefused(f"{name} was refused: {headline}. Nothing was stored.{newline}{detail}")


def refusal_of_rows(
    name: str, faults: pd.DataFrame, rows: int, allowed_share: float, workspace: Workspace | None
) -> DataRefused:
    allowed = f", and {allowed_share * 100:g}% may be" if allowed_share else ""
    verb = "is" if len(faults) == 1 else "are"
    # One of each kind first, so that a fault in every row hides no other.
    kinds = faults.groupby(["column_name", "reason"], dropna=False).cumcount()
    shown = faults.loc[kinds.sort_values(kind="stable").index[:_SHOWN]].sort_values("line")
    lines = [f"{len(faults):,} of {rows:,} rows {verb} invalid{allowed}"]
    lines += [f"  {describe_row(shown, at)}" for at in range(len(shown))]
    if len(faults) > len(shown):
        lines.append(f"  and {len(faults) - len(shown):,} more")
    if workspace is not None:
        path = list_of_faults(workspace, name)
        try:
            _write(faults, path)
            lines.append(f"All of them: {path.relative_to(workspace.root)}")
        except OSError as error:
            lines.append(f"The full list could not be written: {error}")
    return refusal(name, "\n".join(lines))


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


def _write(faults: pd.DataFrame, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    rows = faults[_COLUMNS].astype(object).fillna("").itertuples(index=False)
    with path.open("w", encoding="utf-8", newline="") as file:
        write_csv(["line", "column", "value", "reason"], rows, file)
