import gzip
import io
import zipfile
from datetime import date, datetime
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter

from descalce.sources import limits
from descalce.sources.formats.container import open_contents
from descalce.sources.journal import Unreadable
from descalce.sources.mapping import Mapping

CLEAN = "as_of,obligor_id,name,debt\n2025-12-31,007,Peña,1.5\n2025-12-31,008,Ibáñez,20\n"
ROWS = [("007", "Peña", 1.5), ("008", "Ibáñez", 20)]
HEADER = ["as_of", "obligor_id", "name", "debt"]
DAY = date(2025, 12, 31)


def zipped(**files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(**sheets):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"default_date_format": "dd/mm/yyyy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows, 2):
                sheet.write_row(number, 1, row)
    return buffer.getvalue()


def parquet(**columns):
    buffer = io.BytesIO()
    pq.write_table(pa.table(columns), buffer)
    return buffer.getvalue()


SHEET = [HEADER, *([DAY, *row] for row in ROWS)]
SAVED = {
    "cp1252": CLEAN.encode("cp1252"),
    "cp850": CLEAN.encode("cp850"),
    "Latin-1 that cp1252 lacks": CLEAN.encode("latin-1") + b"\nFuente: \x81\n",
    "utf-32": CLEAN.encode("utf-32"),
    "padded with NULs": CLEAN.encode() + bytes(40),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "a byte-order mark": CLEAN.encode("utf-8-sig"),
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", "   "),
    "sep=": "sep=;\r\n" + CLEAN.replace(",", ";"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "padding": CLEAN.replace(",", ", ").replace("Peña", '"Peña"'),
    "titles": "Banco, S.A.\nDeudores al 31/12/2025\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,,\n\n"),
    "notes": CLEAN + "\nFuente: core, módulo 3\nGenerado,31/12/2025\n",
    "a repeated header": CLEAN.replace("1.5\n", "1.5\nas_of,obligor_id,name,debt\n"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "no last line break": CLEAN.rstrip(),
    "zip": zipped(book=CLEAN, readme="Exported on Monday.\n"),
    "gzip": gzip.compress(CLEAN.encode()),
    "xlsx": workbook(cover=[["Borrowers"]], data=SHEET),
    "parquet": parquet(
        as_of=[datetime.fromisoformat("2025-12-31T23:00")] * 2,
        obligor_id=pa.array(["007", "008"]).dictionary_encode(),
        name=["Peña", "Ibáñez"],
        debt=[Decimal("1.500"), Decimal("20.000")],
    ),
}


@pytest.mark.parametrize("how", SAVED)
def test_every_way_of_saving_gives_the_same_rows(read, how):
    found = read(SAVED[how], "obligors")
    assert [tuple(row.values())[:-1] for row in found.rows] == [(DAY, *row) for row in ROWS]
    assert not found.faults


def test_lines_are_the_files_own(read):
    text = (
        "Title\n\n" + CLEAN.replace("Peña", '"Pe\nña"') + "\n2025-12-31,9,x,1,5\n2025-13-01,9,x,1\n"
    )
    found = read(text, "obligors")
    assert found["line"] == [4, 6]
    assert [fault[:2] for fault in found.faults] == [(8, None), (9, "as_of")]
    assert read(workbook(data=SHEET), "obligors")["line"] == [4, 5]
    assert read(SAVED["parquet"], "obligors")["line"] == [1, 2]


def test_a_workbooks_own_numbers_have_no_spelling(read):
    rows = [HEADER, [DAY, 12, "a", 250.125], [DAY, 13, "b", "30,75"], [DAY, 14, "c", "39.90"]]
    found = read(workbook(data=rows), "obligors")
    assert (found["obligor_id"], found["debt"]) == (["12", "13", "14"], [250.125, 30.75, 39.9])


def test_several_tables_need_a_choice(read):
    two = workbook(north=SHEET, south=SHEET[:2])
    with pytest.raises(Unreadable, match=r'"north", "south".*--sheet'):
        read(two, "obligors")
    assert read(two, "obligors", sheet="South")["obligor_id"] == ["007"]
    assert read(zipped(a=CLEAN, b=CLEAN.replace("00", "")), "obligors", sheet="b")["line"] == [2, 3]


def test_unquoted_decimal_commas_are_not_taken_for_another_column(read):
    found = read("fecha,valor\n2025-12-30,39,85\n2025-12-31,40,10\n", "fx", pair="USD/UYU")
    assert [fault[0] for fault in found.faults] == [2, 3]


CUT_IN_A_NUMBER = "as_of,obligor_id,debt\n" + "2025-12-31,1,100.25\n" * 20 + "2025-12-31,1,10"
REFUSED = {
    "is empty": b" \n",
    "header and no rows": "as_of,obligor_id\n",
    "middle of line 3": CLEAN[:-8],
    "middle of line 22": CUT_IN_A_NUMBER,
    "middle of line 4": "name,as_of,obligor_id\nA Ltd,2025-12-31,1\nB Ltd,2025-12-31,2\nC L",
    "web page": "<!DOCTYPE html>\n<html><body>503, try later</body></html>",
    "JSON": '{"error": "no, sorry"}',
    "binary": bytes(range(256)) * 4,
    "opens on line 2": CLEAN.replace("Peña", '"Peña').replace("Ibáñez", 'Ibáñez"'),
    "opens on line 3": CLEAN.replace("20\n", '"20'),
    "archive is damaged": SAVED["xlsx"][:-100],
    "Parquet file is damaged": SAVED["parquet"][:-20],
    "inside an archive": zipped(inner=zipped(book=CLEAN)),
    "unpack to more": zipped(book="0" * 30_000_000),
    "characters in a cell of line 2": CLEAN.replace("Peña", "x" * 10_001),
    "2,001 columns": ",".join("x" * 2_001) + "\n",
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_broken_file_is_refused_with_its_cause(read, cause):
    with pytest.raises(Unreadable, match=cause):
        read(REFUSED[cause], "obligors")


def test_a_stray_cell_in_a_sheets_far_corner_is_refused_before_it_fills_the_memory(read):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "as_of")
        sheet.write("XFD1048576", "x")
    with pytest.raises(Unreadable, match="17,179,869,184 cells in a sheet"):
        read(buffer.getvalue(), "obligors")


@pytest.mark.parametrize("how", ["tabs", "xlsx", "parquet"])
def test_too_many_rows_are_refused(read, monkeypatch, how):
    monkeypatch.setattr(limits, "MAX_ROWS", 1)
    with pytest.raises(Unreadable, match="rows, and the limit is 1"):
        read(SAVED[how], "obligors")


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "cp850", "mac-roman", "utf-16-le"])
def test_the_first_accent_may_come_late(read, encoding):
    text = CLEAN.replace("debt\n", "debt\n" + "2025-12-31,1,Acme,1\n" * 20_000)
    text += "2025-12-31,9,Construcción José García,1\n"
    names = read(text.encode(encoding), "obligors")["name"]
    assert names[-3:] == ["Peña", "Ibáñez", "Construcción José García"]


@pytest.mark.parametrize("encoding", ["cp1252", "cp850", "mac-roman"])
def test_a_code_page_is_found_in_a_file_of_capitals(read, encoding):
    assert read(CLEAN.upper().encode(encoding), "obligors")["name"] == ["PEÑA", "IBÁÑEZ"]


def test_plain_ascii_needs_no_note(read):
    assert read(CLEAN.encode("ascii", "ignore"), "obligors").said == ""


def test_a_file_of_two_encodings_is_warned_of(read):
    mixed = CLEAN.encode().replace("Peña".encode(), "Peña".encode("cp1252"))
    assert "line 3 has garbled accents" in read(mixed, "obligors").said


def test_capitals_taken_for_another_code_page_are_warned_of(read):
    data = CLEAN.upper().encode("cp850")
    assert "line 2 has garbled accents" in read(data, "obligors", encoding="cp1252").said
    assert "garbled" not in read(data, "obligors", encoding="cp850").said


def test_damage_to_any_byte_of_a_parquet_file_gives_no_traceback():
    whole, refused = SAVED["parquet"], 0
    for at in range(4, len(whole), 7):
        try:
            open_contents(io.BytesIO(whole[:at] + b"\xea" + whole[at + 1 :]), Mapping()).whole()
        except Unreadable:
            refused += 1
    assert refused


def test_an_int96_timestamp_may_be_open_ended(read):
    buffer, never = io.BytesIO(), datetime.fromisoformat("9999-12-31")
    table = pa.table({"as_of": [DAY], "obligor_id": ["1"], "assessed_on": [never]})
    pq.write_table(table, buffer, use_deprecated_int96_timestamps=True, store_schema=False)
    assert read(buffer.getvalue(), "obligors")["assessed_on"] == [never.date()]


def long_texts(**options):
    buffer, codes = io.BytesIO(), pa.repeat(pa.scalar(0, pa.int32()), 1024)
    part = pa.table({"name": pa.array(["x" * 9_000]).take(codes)})
    pq.write_table(pa.concat_tables([part] * 12), buffer, compression="zstd", **options)
    return buffer.getvalue()


EXPANDING = {
    "a repeated text": long_texts,
    "a delta-encoded text": lambda: long_texts(
        use_dictionary=False, column_encoding="DELTA_BYTE_ARRAY"
    ),
    "empty rows": lambda: parquet(debt=pa.nulls(15_000_000, pa.bool_())),
    "gzip": lambda: gzip.compress(bytes(10_000_000)) * 100,
    "a shared text": lambda: workbook(data=[["x" * 9_000]] * 3_000),
    "blank lines": lambda: CLEAN + "\n" * 2_000_000,
    "one wide row": lambda: CLEAN * 5_000 + "," * 1_900 + "\n",
}


@pytest.mark.parametrize("how", EXPANDING)
def test_a_small_file_that_expands_is_refused_for_its_size(read, how):
    with pytest.raises(Unreadable, match=r"unpack to more than the limit|past the limit of size"):
        read(EXPANDING[how](), "obligors")
