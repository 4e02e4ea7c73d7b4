"""What `check` shows: how a file was understood, and the rows that a run would use."""

from dataclasses import dataclass
from typing import TextIO

import pandas as pd
import pyarrow as pa

from ...reports.csv_export import write_csv
from ...settings.sections import Settings
from ...settings.sections.fixings import Fixings
from ...settings.workspace import Workspace
from ...sources.journal import listed
from ...sources.mapping import amounts_of
from ...warehouse.datasets import FX
from ...warehouse.declarations import LINE, Dataset
from ...warehouse.known_inputs import KnownInputs
from ..state.market.screening import FLAGGED, SET_ASIDE, screen_fixings
from .acceptance import Examined

_SHOWN = 5


@dataclass(frozen=True)
class Preview:
    account: str
    rows: pa.Table

    def write_rows(self, file: TextIO) -> None:
        rows = self.rows.drop_columns(LINE.name)
        records = (
            record
            for batch in rows.to_batches(50_000)
            for record in zip(*(column.to_pylist() for column in batch.columns), strict=True)
        )
        write_csv(rows.column_names, records, file)


def preview(examined: Examined, settings: Settings | None, workspace: Workspace | None) -> Preview:
    accepted = examined.accepted
    dataset, rows = accepted.dataset, accepted.rows
    rejected = accepted.rejected.to_pandas() if accepted.rejected else pd.DataFrame()
    dates = rows[dataset.date_column].to_pandas()
    span = " to ".join(dict.fromkeys(map(str, (dates.min(), dates.max()))))
    lines = [
        f"{accepted.file} is valid as {dataset.name}, {span}. Nothing was stored.",
        *examined.notes,
        *([f"It is the part {accepted.part}."] if accepted.part else []),
        f"{rows.num_rows + len(rejected):,} rows read: {rows.num_rows:,} to store, "
        f"{len(rejected):,} set aside.",
        *_reasons(rejected),
        *_sums(dataset, rows),
    ]
    if dataset is FX:
        rows, findings = _screened(rows, settings, workspace)
        lines += _findings(findings, rows.num_rows)
    if not dataset.is_snapshot:
        rows = rows.sort_by([(n, "ascending") for n in dataset.key if n in rows.column_names])
    return Preview("\n  ".join(lines), rows)


def _reasons(rejected: pd.DataFrame) -> list[str]:
    if rejected.empty:
        return []
    kinds = rejected.groupby(rejected["reason"].str.replace(r" line \d.*", " another", regex=True))
    return [
        f"  {len(rows):,} where the {'row' if rows['column_name'].isna().all() else 'cell'} "
        f"{reason}: line {listed(rows['line'].unique(), _SHOWN)}"
        for reason, rows in kinds
    ]


def _sums(dataset: Dataset, rows: pa.Table) -> list[str]:
    amounts = [c.name for c in dataset.columns if c.name in amounts_of(dataset) and not c.optional]
    if not amounts:
        return []
    sums = rows.select(["currency", *amounts]).to_pandas().groupby("currency").sum()
    return [
        f"{currency}: {', '.join(f'{name} {total:,.2f}' for name, total in totals.items())}"
        for currency, totals in sums.iterrows()
    ]


def _screened(
    rows: pa.Table, settings: Settings | None, workspace: Workspace | None
) -> tuple[pa.Table, pd.DataFrame]:
    """Screen a file's fixings as a run on its last date would, among those already stored."""
    columns = [*FX.key, "rate"]
    new = rows.to_pandas(date_as_object=False).reindex(columns=columns).astype({"source": "str"})
    together = new
    if workspace is not None:
        known = KnownInputs.stored(workspace).seen_from(new["date"].max().date())
        stored = known.rows(FX).select(columns).to_pandas(date_as_object=False)
        together = pd.concat([new, stored], ignore_index=True).drop_duplicates(list(FX.key))
    screened = screen_fixings(together, settings.fixings if settings else Fixings())
    findings = screened.findings.merge(new[list(FX.key)])
    return rows.filter(new.index.isin(screened.usable.index)), findings


def _findings(findings: pd.DataFrame, usable: int) -> list[str]:
    lines = [f"A run on the last date would use {usable:,} of the fixings."]
    for status, heading in ((SET_ASIDE, "Not used"), (FLAGGED, "Used, and flagged")):
        found = findings[findings["status"] == status].sort_values("date", ascending=False)
        groups = [rows for _, rows in found.groupby(["base", "quote", "reason"], sort=False)]
        lines += [f"{heading}: {len(found):,}, the latest first."] if groups else []
        for rows in groups[: 4 * _SHOWN]:
            base, quote, rate, reason = rows.iloc[0][["base", "quote", "rate", "reason"]]
            days = listed(rows["date"].dt.date, _SHOWN)
            lines.append(f"  {base}/{quote} {rate:g} on {days}: {reason}")
    return lines
