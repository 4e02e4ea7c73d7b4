"""A file that is read in pieces gives what it gives when read whole, whatever their size.

Each file has one telling row, far from both ends, which changes how all the others are read.
"""

import gzip
import io

import pyarrow.csv
import pyarrow.parquet
import pytest

from descalce.sources import pieces
from descalce.sources.batching import Batching
from descalce.sources.journal import Unreadable

ROWS, TELLING = 24, 13
LOAN = {
    "as_of": "2025-12-31",
    "loan_id": "L{}",
    "obligor_id": "B",
    "currency": "USD",
    "balance": "100",
    "maturity_date": "2030-01-01",
    "rating": "A",
}


def book(usual=None, telling=None, before="", after="", between=""):
    usual = LOAN | (usual or {})
    rows = [usual | (telling or {}) if at == TELLING else usual for at in range(ROWS)]
    lines = [";".join(row.values()).format(at) + "\n" for at, row in enumerate(rows)]
    lines[TELLING] = between + lines[TELLING]
    return before + ";".join(usual) + "\n" + "".join(lines) + after


def as_parquet(text):
    options, file = pyarrow.csv.ParseOptions(delimiter=";"), io.BytesIO()
    pyarrow.parquet.write_table(
        pyarrow.csv.read_csv(io.BytesIO(text.encode()), None, options), file
    )
    return file.getvalue()


FILES = {
    "'balance': 1.234,": book({"balance": "1.234"}, {"balance": "1.5"}),
    "'balance': 1234.0,": book({"balance": "1.234"}, {"balance": "1,5"}),
    '"1.234" (line 15, balance) could have decimals': book({}, {"balance": "1.234"}),
    "(14, 'balance', ": book({"balance": "1,5"}, between="2025-12-31;X;B;USD;1.5;;A\n").replace(
        "2025-12-31;L0;B;USD;1,5;2030-01-01;A\n", ""
    ),
    "date(2030, 2, 1)": book({"maturity_date": "01/02/2030"}, {"maturity_date": "13/02/2030"}),
    "date(2030, 1, 2)": book({"maturity_date": "01/02/2030"}, {"maturity_date": "02/13/2030"}),
    "could be day first or month first": book({}, {"maturity_date": "01/02/2030"}),
    "Excel's dates": book({}, {"maturity_date": "47000"}),
    'such as "0.05" with no unit': book({"interest_rate": "0.05"}, {"interest_rate": "0.01%"}),
    "'interest_rate': 7.0": book({"interest_rate": "0.05"}, {"interest_rate": "7"}),
    'such as "9" with no unit': book({"interest_rate": "7"}, {"interest_rate": "9"}),
    "its usual 4 means": book({"max_depreciation": "4"}, {"max_depreciation": "0.2"}),
    '"stage" is kept as text': book({"stage": "1"}, {"stage": "collections"}),
    "XYZ": book({}, {"currency": "XYZ"}),
    "€100": book({}, {"balance": "€100"}),
    "could each be the balance": book({"Balance": "100"}, {"Balance": "101"}),
    "The total on line 26 ties: 2,400.00": book(after="Total;;;;2400;;\n"),
    "a difference of -1.00": book(after="Total;;;;2401;;\n"),
    "line 15 ties: 1,300.00. The total on line 27 ties: 1,100.00": book(
        between="Subtotal;;;;1300;;\n", after="Subtotal;;;;1100;;\n"
    ),
    "ties: 100.00": book({}, {"currency": "EUR"}, after="Total EUR;;;;100;;\n"),
    "(15, None, 'repeats the header')": book(between=";".join(LOAN) + "\n"),
    "has 9 cells": book({}, {"rating": "A;1;2"}),
    '"en miles" (line 15) may mean': book({}, {"rating": "A;;en miles"}),
    "'line': 49}": book({"name": '"two\nlines; ""quoted"""'}, before="Loans\n"),
    "opens on line 15": book({}, {"obligor_id": '"B'}),
    "Notes below the table are not read: line 56": book(after="\n" * 30 + "Source: the bank\n"),
    "middle of line 25": book()[:-15],
    "'obligor_id': 'Peña'": book({}, {"obligor_id": "Peña"}).replace("\n", "\r\n").encode("utf-16"),
    "'balance': 1.5,": gzip.compress(book({"balance": "1.234"}, {"balance": "1.5"}).encode()),
    "date(2030, 2, 13)": as_parquet(
        book({"maturity_date": "01/02/2030"}, {"maturity_date": "13/02/2030"})
    ),
}


@pytest.mark.parametrize("expected", FILES)
def test_the_size_of_the_pieces_changes_nothing(read, tmp_path, monkeypatch, expected):
    def outcome(**options):
        try:
            return repr(read(FILES[expected], **options))
        except Unreadable as refusal:
            return str(refusal)

    assert expected in (whole := outcome())
    monkeypatch.setattr(pieces, "_OUTLINE_ROWS", 5)
    for rows in (3, 13):
        assert outcome(batching=Batching(tmp_path, rows=rows)) == whole


def test_an_ordinary_file_is_read_once(read, tmp_path):
    rounds = []

    def counting(work, jobs):
        rounds.append(len(jobs))
        return map(work, jobs)

    usual = {"balance": "1.234,5", "maturity_date": "13/02/2030", "lgd": "45%", "stage": "1"}
    read(book(usual, after="Total;;;;29.628;;;;\n"), batching=Batching(tmp_path, counting, 10))
    assert rounds == [3]
