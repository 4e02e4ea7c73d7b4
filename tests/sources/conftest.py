import io
from dataclasses import dataclass

import pytest
import xlsxwriter

from descalce.sources.batching import WHOLE
from descalce.sources.formats.container import open_contents
from descalce.sources.ledger import tie
from descalce.sources.mapping import Mapping
from descalce.sources.pieces import each_piece
from descalce.sources.reading import read_rows
from descalce.warehouse.datasets import DATASETS


@dataclass
class Read:
    rows: list[dict]
    faults: list[tuple]
    """Line, column and reason."""
    left_out: list[tuple]
    said: str

    def __getitem__(self, column):
        return [row[column] for row in self.rows]


@pytest.fixture(scope="session")
def read():
    """Read a file's text or bytes, with a mapping's keys, and validate nothing."""

    def call(content, dataset="loans", batching=WHOLE, **keys):
        data = content.encode() if isinstance(content, str) else content
        mapping, declared = Mapping.model_validate(keys), DATASETS[dataset]
        contents = open_contents(io.BytesIO(data), mapping, batching)
        readings = each_piece(
            lambda table, _: read_rows(table, declared, mapping, mapping.as_of),
            contents,
            declared,
            mapping,
            batching,
        )
        notes = [*dict.fromkeys(note for it in readings for note in it.journal.notes)]
        notes += tie([it.ledger for it in readings], mapping) if readings[0].ledger else []
        found = Read([], [], [], " ".join(notes + readings[0].journal.warnings))
        for reading in readings:
            journal, lines = reading.journal, reading.rows["line"].to_pylist()
            for row, column, _, reason, is_fault in journal.verdicts().itertuples(index=False):
                column = column if isinstance(column, str) else None
                (found.faults if is_fault else found.left_out).append((lines[row], column, reason))
            found.rows += reading.rows.filter(journal.standing(len(lines))).to_pylist()
        return found

    return call


@pytest.fixture(scope="session")
def fixings(read):
    """Read exchange rates that have no bad row, and return each pair's rates by ISO date."""

    def call(content, **keys):
        found, rates = read(content, "fx", **keys), {}
        assert not found.faults
        for row in found.rows:
            pair = rates.setdefault(f"{row['base']}/{row['quote']}", {})
            assert pair.setdefault(str(row["date"]), round(row["rate"], 10)) == pytest.approx(
                row["rate"]
            )
        return rates

    return call


@pytest.fixture(scope="session")
def sheets():
    """Return a workbook's bytes, given the rows of each sheet by its name."""

    def call(**rows_by_sheet):
        file = io.BytesIO()
        with xlsxwriter.Workbook(file, {"default_date_format": "dd/mm/yyyy"}) as workbook:
            for name, rows in rows_by_sheet.items():
                sheet = workbook.add_worksheet(name)
                for at, row in enumerate(rows):
                    sheet.write_row(at, 0, row)
        return file.getvalue()

    return call
