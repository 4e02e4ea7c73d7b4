"""Columns that are used only if all their cells are valid.

A bank's file may have a column of its own under one of these names, such as a `stage` that says
"collections". That must not refuse the file, so the column is kept as text, with a warning. A
column that the mapping names is meant as ours, and is judged like any other.
"""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ..settings.messages import Message
from ..warehouse.declarations import Dataset
from .cells.spelling import Speller
from .census import Census
from .grid import Cells, Positions
from .journal import Journal, Unreadable, listed, quoted
from .mapping import Mapping
from .table import Table
from .typed import as_text, type_fields

_MEANINGLESS_WITHOUT = {
    "collateral_currency": "collateral_value",
    "foreign_capital_currency": "foreign_capital",
}
_LINES_SHOWN = 8


@dataclass
class Tentative:
    dataset: Dataset
    in_use: dict[str, Cells]
    lines: Positions

    @classmethod
    def among(
        cls, fields: dict[str, Cells], dataset: Dataset, mapping: Mapping, lines: Positions
    ) -> "Tentative":
        names = {column.name for column in dataset.columns if column.tentative}
        names -= mapping.named_columns()
        return cls(dataset, {name: fields[name] for name in fields if name in names}, lines)

    def typed(
        self, rows: pa.Table, speller: Speller, table: Table, mapping: Mapping, journal: Journal
    ) -> pa.Table:
        """Return the rows with these columns: typed if they can be, and else as text."""
        columns = {column.name: column for column in self.dataset.columns}
        standing, causes = journal.standing(rows.num_rows), {}
        for name, cells in self.in_use.items():
            trial = Journal(census=journal.census)
            trial.leave_out(~standing, None, "is not stored")
            try:
                typed = type_fields(
                    {name: cells}, columns, speller.writing_to(trial), table, mapping, trial
                )
            except Unreadable as cause:
                causes[name] = str(cause)
                continue
            faults = (verdicts := trial.verdicts())[verdicts["is_fault"]]
            failing, reason = faults["row"].to_numpy(), next(iter(faults["reason"]), "")
            if invalid := self.cause(name, failing, reason, journal.census, "cells"):
                causes[name] = invalid
            else:
                rows = rows.append_column(name, typed.values[name])
                journal.notes += [note for note in trial.notes if note not in journal.notes]
                journal.warnings += trial.warnings
        for name, cause in causes.items():
            rows = self.given_up(rows, name, cause, journal)
        declared = [name for name in self.dataset.names if name in rows.column_names]
        return rows.select(list(dict.fromkeys([*declared, *rows.column_names])))

    def cause(
        self, name: str, failing: Positions, reason: str, census: Census, test: Hashable
    ) -> Message | None:
        """Say what is wrong with the first row that fails a test, and name the lines of all."""
        lines = np.sort(self.lines[failing])[:_LINES_SHOWN].tolist()
        value = self.in_use[name][failing[0]] if len(failing) else ""
        return census.settle((name, "invalid", test), (len(failing), lines, value, reason), _cause)

    def given_up(self, rows: pa.Table, name: str, cause: str, journal: Journal) -> pa.Table:
        """Return the rows with a column as the file's own text, and warn of it."""
        if (cells := self.in_use.pop(name, None)) is None:
            return rows
        journal.warnings.append(Message("column_invalid", column=cells.name, field=name, why=cause))
        rows = rows.select([other for other in rows.column_names if other != name])
        if cells.from_file:
            header = self.dataset.free_name(cells.name, rows.column_names)
            rows = rows.append_column(header, as_text(cells))
        if dependent := _MEANINGLESS_WITHOUT.get(name):
            rows = self.given_up(rows, dependent, Message("needs_column", field=name), journal)
        return rows


def _cause(pieces: list[tuple[int, list[int], str, str]]) -> Message | None:
    if not (failing := [piece for piece in pieces if piece[0]]):
        return None
    counts, lines, values, reasons = zip(*failing, strict=True)
    named = listed((line for some in lines for line in some), _LINES_SHOWN, of=sum(counts))
    return Message("invalid_cells", value=quoted(values[0]), fault=reasons[0], lines=named)
