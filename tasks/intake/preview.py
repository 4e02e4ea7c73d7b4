"""What `check` shows: how a file was understood, and the rows that a run would use."""

from collections.abc import Iterable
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
from ...warehouse.batches import Batches, records
from ...warehouse.datasets import FX
from ...warehouse.declarations import LINE, Dataset
from ...warehouse.known_inputs import KnownInputs
from ...warehouse.ordering import sort_keys
from ..state.market.screening import FLAGGED, SET_ASIDE, screen_fixings
from .acceptance import Examined
from .judgement import VERDICT

_SHOWN = 5


@dataclass(frozen=True)
class Preview:
    account: str
    columns: list[str]
    rows: Iterable[pa.Table]

    def write_rows(self, file: TextIO) -> None:
        write_csv(self.columns, records(rows.select(self.columns) for rows in self.rows), file)


def preview(examined: Examined, settings: Settings | None, workspace: Workspace | None) -> Preview:
    accepted = examined.accepted
    dataset, rows = accepted.dataset, Batches.of(accepted.rows)
    rejected = Batches.of(accepted.rejected or VERDICT.empty_table())
    [dates] = records(rows.query(f"SELECT min({dataset.key[0]}), max({dataset.key[0]}) FROM rows"))
    span = " to ".join(dict.fromkeys(map(str, dates)))
    lines = [
        f"{accepted.file} is valid as {dataset.name}, {span}. Nothing was stored.",
        *examined.notes,
        *([f"It is the part {accepted.part}."] if accepted.part else []),
        f"{rows.num_rows + rejected.num_rows:,} rows read: {rows.num_rows:,} to store, "
        f"{rejected.num_rows:,} set aside.",
        *_reasons(rejected),
        *_sums(dataset, rows),
    ]
    if dataset is FX:
        usable, findings = _screened(rows.whole(), settings, workspace)
        rows = Batches.of(usable)
        lines += _findings(findings, rows.num_rows)
    shown = rows.read() if dataset.is_snapshot else rows.in_order(sort_keys(dataset, rows.schema))
    return Preview("\n  ".join(lines), [n for n in rows.schema.names if n != LINE.name], shown)


def _reasons(rejected: Batches) -> list[str]:
    kinds = rejected.query(
        rf"""SELECT regexp_replace(reason, ' line \d.*', ' another') AS kind, count(*),
            if(count(column_name) = 0, 'row', 'cell'),
            min(DISTINCT line, {_SHOWN}), count(DISTINCT line)
        FROM rows GROUP BY kind ORDER BY kind"""
    )
    return [
        f"  {count:,} where the {subject} {reason}: line {listed(first, _SHOWN, of=lines)}"
        for reason, count, subject, first, lines in records(kinds)
    ]


def _sums(dataset: Dataset, rows: Batches) -> list[str]:
    amounts = [c.name for c in dataset.columns if c.name in amounts_of(dataset) and not c.optional]
    if not amounts:
        return []
    added = ", ".join(f"coalesce(fsum({name}), 0)" for name in amounts)
    sums = rows.query(f"SELECT currency, {added} FROM rows GROUP BY ALL ORDER BY ALL")
    return [
        f"{currency}: {', '.join(f'{n} {s:,.2f}' for n, s in zip(amounts, totals, strict=True))}"
        for currency, *totals in records(sums)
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
