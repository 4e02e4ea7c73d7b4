import io
from dataclasses import dataclass

import pytest
import xlsxwriter

from descalce.sources.mapping import Mapping
from descalce.sources.reading import read_table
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

    def call(content, dataset="loans", **keys):
        data = content.encode() if isinstance(content, str) else content
        mapping = Mapping.model_validate(keys)
        reading = read_table(data, DATASETS[dataset], mapping, mapping.as_of)
        journal, lines = reading.journal, reading.rows["line"].to_pylist()
        faults, left_out = [], []
        for row, column, _, reason, is_fault in journal.verdicts().itertuples(index=False):
            column = column if isinstance(column, str) else None
            (faults if is_fault else left_out).append((lines[row], column, reason))
        rows = reading.rows.filter(journal.standing(len(lines))).to_pylist()
        return Read(rows, faults, left_out, " ".join(journal.notes + journal.warnings))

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
