"""Columns that are used only if all their cells are valid.

A bank's file may have a column of its own under one of these names, such as a `stage` that says
"collections". That must not refuse the file, so the column is kept as text, with a warning. A
column that the mapping names is meant as ours, and is judged like any other.
"""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ..settings.messages import Message
from ..warehouse.declarations import Dataset
from .cells.spelling import Speller
from .grid import Cells, Positions
from .journal import Journal, Unreadable, listed, quoted
from .mapping import Mapping
from .table import Table
from .typed import as_text, type_fields

_MEANINGLESS_WITHOUT = {
    "collateral_currency": "collateral_value",
    "foreign_capital_currency": "foreign_capital",
}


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
            trial = Journal()
            trial.leave_out(~standing, None, "is not stored")
            try:
                typed = type_fields(
                    {name: cells}, columns, speller.writing_to(trial), table, mapping, trial
                )
            except Unreadable as cause:
                causes[name] = str(cause)
                continue
            if len(faults := trial.verdicts().query("is_fault")):
                causes[name] = self.cause(name, faults["row"].to_numpy(), faults["reason"].iloc[0])
            else:
                rows = rows.append_column(name, typed.values[name])
                journal.notes += [note for note in trial.notes if note not in journal.notes]
                journal.warnings += trial.warnings
        for name, cause in causes.items():
            rows = self.given_up(rows, name, cause, journal)
        declared = [name for name in self.dataset.names if name in rows.column_names]
        return rows.select(list(dict.fromkeys([*declared, *rows.column_names])))

    def cause(self, name: str, failing: Positions, reason: str) -> Message:
        """Say what is wrong with the first of some rows, and name the lines of them all."""
        return Message(
            "invalid_cells",
            value=quoted(self.in_use[name][failing[0]]),
            fault=reason,
            lines=listed(np.sort(self.lines[failing])),
        )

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
