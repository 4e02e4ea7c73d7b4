"""Errors, formulas, merged cells and date systems, in each format of workbook."""

import io
import zipfile
from datetime import date

import openpyxl
import pytest
import xlsxwriter
import xlwt

from descalce.sources.journal import Unreadable

HEADER = ["as_of", "loan_id", "obligor_id", "currency", "balance", "maturity_date", "rating"]
HEADER += ["provision", "remarks"]
MATURITY, PROVISION, REMARKS = 5, 7, 8


def book(changes=None):
    """Three loans under a header, with some cells changed, by row and column."""
    rows = [["2025-12-31", f"P{n}", n, "USD", 100, "2027-03-15", "A", 5, "ok"] for n in (1, 2, 3)]
    rows = [list(HEADER), *rows]
    for (row, column), value in (changes or {}).items():
        rows += ([None] * len(HEADER) for _ in range(row + 1 - len(rows)))
        rows[row][column] = value
    return rows


def xlsx(rows, merged=(), from_1904=False):
    workbook, file = openpyxl.Workbook(), io.BytesIO()
    if from_1904:
        workbook.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904
    for row in rows:
        workbook.active.append(row)
    for top, bottom, left, right in merged:
        workbook.active.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    workbook.save(file)
    return file.getvalue()


def covered(merged):
    return {
        (row, column): (top, bottom, left, right)
        for top, bottom, left, right in merged
        for row in range(top, bottom + 1)
        for column in range(left, right + 1)
    }


def xls(rows, merged=(), from_1904=False):
    workbook, file = xlwt.Workbook(), io.BytesIO()
    workbook.dates_1904 = from_1904
    sheet = workbook.add_sheet("Cartera")
    for span in merged:
        sheet.write_merge(*span, rows[span[0]][span[2]])
    for row, values in enumerate(rows):
        for column, value in enumerate(values):
            if str(value).startswith("#"):
                sheet.row(row).set_cell_error(column, {"#N/A": 42, "#REF!": 23}[value])
            elif value is not None and (row, column) not in covered(merged):
                shown = "dd/mm/yyyy" if isinstance(value, date) else "General"
                sheet.write(row, column, value, xlwt.easyxf(num_format_str=shown))
    workbook.save(file)
    return file.getvalue()


def ods(rows, merged=(), more=""):
    def cell(place, value):
        span = covered(merged).get(place)
        if span and place != span[::2]:
            return "<table:covered-table-cell/>"
        said = f'office:value-type="float" office:value="{value}"'
        if value is None or str(value).startswith("="):
            return '<table:table-cell table:formula="of:=1"/>' if value else "<table:table-cell/>"
        if isinstance(value, str):
            error = ' office:string-value="" calcext:value-type="error"'
            said = 'office:value-type="string"' + error * value.startswith("#")
        if span:
            said += f' table:number-rows-spanned="{span[1] - span[0] + 1}"'
            said += f' table:number-columns-spanned="{span[3] - span[2] + 1}"'
        return f"<table:table-cell {said}><text:p>{value}</text:p></table:table-cell>"

    lines = ("".join(cell((at, c), v) for c, v in enumerate(row)) for at, row in enumerate(rows))
    body = "".join(f"<table:table-row>{line}</table:table-row>" for line in lines)
    spaces = " ".join(f'xmlns:{n}="urn:{n}"' for n in ("office", "table", "text", "calcext"))
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Cartera">{body}{more}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return file.getvalue()


def csv(rows):
    return "".join(",".join(str(value or "") for value in row) + "\n" for row in rows)


@pytest.mark.parametrize("saved", [xlsx, xls, ods, csv])
def test_an_error_is_a_fault_only_in_a_column_that_is_used(read, saved):
    errors = {(1, REMARKS): "#REF!", (2, MATURITY): "#N/A", (3, PROVISION): "#REF!"}
    found = read(saved(book(errors | {(4, PROVISION): "#N/A"})))
    why = "is a spreadsheet's error, not a value"
    assert found.faults == [(3, "maturity_date", why), (4, "provision", why)]
    assert found["loan_id"] == ["P1"]


def test_a_mapping_can_say_that_an_error_means_a_blank(read):
    found = read(xlsx(book({(1, PROVISION): "#N/A"})), values={"provision": {"#N/A": ""}})
    assert found["provision"] == [None, 5, 5]


def test_in_a_series_not_available_is_a_gap_and_other_errors_are_faults(read):
    rows = [["date", "rate"], ["2025-01-02", 40], ["2025-01-03", "#N/A"], ["2025-01-06", "#REF!"]]
    found = read(xlsx(rows), "fx", pair="USD/UYU")
    assert ([row[0] for row in found.left_out], [row[0] for row in found.faults]) == ([3], [4])


@pytest.mark.parametrize("saved", [xlsx, ods])
def test_a_formula_with_no_saved_value_is_no_blank(read, saved):
    ((line, column, why),) = read(saved(book({(2, PROVISION): "=1", (1, REMARKS): "=1"}))).faults
    assert (line, column) == (3, "provision")
    assert "open the workbook and save it" in why


@pytest.mark.parametrize(
    ("values", "provisions"), [((7, 0), [7, 0, 5]), ((7, "-"), [7, None, 5]), ((0, 0), [5])]
)
def test_formulas_count_as_calculated_unless_all_are_a_writers_zeros(read, values, provisions):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as workbook:
        sheet = workbook.add_worksheet()
        for number, row in enumerate(book()):
            sheet.write_row(number, 0, row)
        for number, value in enumerate(values, 1):
            sheet.write_formula(number, PROVISION, "=E2/20", None, value)
    assert read(file.getvalue())["provision"] == provisions


def test_a_refusal_of_a_sheet_of_formulas_says_to_save_it(read):
    with pytest.raises(Unreadable, match="open the workbook and save it"):
        read(xlsx([["date", "USD"], ["2025-01-02", "=1"], ["2025-01-03", "=2"]]), "fx", quote="UYU")


@pytest.mark.parametrize("saved", [xlsx, xls, ods])
def test_a_merged_value_holds_for_each_row_unless_it_is_an_amount(read, saved):
    dated = book({(1, MATURITY): "2030-01-31"})
    found = read(saved(dated, [(1, 2, MATURITY, MATURITY), (1, 3, 0, 0)]))
    assert found["maturity_date"] == [date(2030, 1, 31), date(2030, 1, 31), date(2027, 3, 15)]

    ((line, column, why),) = read(saved(book(), [(2, 3, PROVISION, PROVISION)])).faults
    assert (line, column) == (4, "provision")
    assert "count twice" in why
    ((line, column, why),) = read(saved(book(), [(1, 1, 4, MATURITY)])).faults
    assert (line, column) == (2, "maturity_date")
    assert "merged" in why


@pytest.mark.parametrize("saved", [xlsx, xls])
def test_a_workbook_may_count_its_days_from_1904(read, saved):
    day = date(2027, 3, 15)
    serial = (day - date(1904, 1, 1)).days
    rows = book({(1, MATURITY): serial, (2, MATURITY): day, (3, MATURITY): 20270315})
    assert read(saved(rows, from_1904=True))["maturity_date"] == [day] * 3


def test_an_index_whose_months_are_shown_with_no_day_is_dated_at_their_ends(read):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "[$-380A]mmm\\-yy"}) as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_column(0, 0, ["Mes", date(2024, 1, 1), date(2024, 2, 1)])
        sheet.write_column(0, 1, ["Índice", 100.5, 101])
    found = read(file.getvalue(), "indices", currency="UYU")
    assert found["date"] == [date(2024, 1, 31), date(2024, 2, 29)]


def test_a_workbook_whose_styles_are_unreadable_is_read_with_a_warning(read, monkeypatch):
    monkeypatch.setattr("descalce.sources.formats.styles.WorkbookParser", None)
    found = read(xlsx(book()))
    assert len(found.rows) == 3
    assert "reads as a blank" in found.said


def test_a_stray_cell_is_refused_before_room_is_made_for_it(read):
    workbook, file = openpyxl.Workbook(), io.BytesIO()
    workbook.active["A1"], workbook.active["AT1048576"] = "as_of", "x"
    workbook.save(file)
    far = '<table:table-row table:number-rows-repeated="1000000"><table:table-cell/>'
    far += '</table:table-row><table:table-row><table:table-cell office:value-type="float" '
    far += 'office:value="1"/></table:table-row>'
    corner = xls([*book(), *[[]] * 65_000, [None] * 255 + [1]])
    for data in (file.getvalue(), ods(book(), more=far), corner):
        with pytest.raises(Unreadable, match="Delete the stray cells"):
            read(data)
