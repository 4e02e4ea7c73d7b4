from datetime import date

import pytest

from descalce.sources.journal import Unreadable

BOOK = """FECHA DE CORTE;Nro. Operación;Cód. Cliente;MONEDA;SALDO;VENCIMIENTO;Calificación;Nombre
31/12/2025;01;7;US$;1.000.000,50;03/04/2027;A;Total S.A.
31/12/2025;02;8;UYU;234.667,39;31/12/9999;B;Peña
31/12/2025;03;8;UYU;(100,00);;B;Peña
"""


def test_a_spanish_extract_needs_no_mapping(read):
    found = read(BOOK)
    assert found["balance"] == [1_000_000.5, 234_667.39, -100]
    assert found["maturity_date"] == [date(2027, 4, 3), date(9999, 12, 31), None]
    assert found["name"][0] == "Total S.A."


@pytest.mark.parametrize(
    "total",
    [
        "TOTAL;;;1.234.567,89",
        "Total general;;;;1.234.567,89;;;",
        ";;;;1.234.567,89;;;",
        "31/12/2025;TOTAL;TOTAL;UYU;1.234.567,89;;A;",
    ],
)
def test_a_total_row_is_no_loan_and_must_tie(read, total):
    found = read(BOOK + total)
    assert (found["loan_id"], found.left_out) == (["01", "02", "03"], [(5, None, "is a total")])
    with pytest.raises(Unreadable, match=r"line 5 is 1,234,567.90.*1,234,567.89"):
        read(BOOK + total.replace(",89", ",90"))


def test_subtotals_tie_to_their_own_rows(read):
    text = BOOK.replace("S.A.\n", "S.A.\nSubtotal;;;;1.000.000,50;;;\n")
    found = read(text + "Total UYU;;;;234.567,39;;;\nTOTAL;;;;1.234.567,89;;;\n")
    assert [line for line, _, _ in found.left_out] == [3, 6, 7]


def test_stated_totals_cover_the_rows_that_pass_the_filters(read):
    only_pesos = {"keep": {"Moneda": "uyu"}}
    found = read(BOOK, totals={"balance": 234_567.39, "rows": 2}, **only_pesos)
    assert found.left_out == [(2, "MONEDA", "is filtered out by [keep]")]
    with pytest.raises(Unreadable, match=r"difference of -1\.00"):
        read(BOOK, totals={"rows": 3}, **only_pesos)


def test_a_filtered_row_may_be_invalid(read):
    found = read(BOOK + "x;04;9;?;?;?;?;Closed\n", exclude={"Nombre": ["closed"]})
    assert (len(found.rows), found.faults) == (3, [])


def test_a_mapping_gives_columns_values_constants_and_units(read):
    found = read(
        "OP;CLI;M;IMP;TNA;SECRET\n1;7;1;2,5;12,5;x\n2;8;;3;9;y\n",
        as_of="2025-12-31",
        columns={"loan_id": "op", "obligor_id": 2, "currency": "M", "balance": "IMP"}
        | {"interest_rate": "TNA"},
        values={"currency": {"1": "USD"}},
        constants={"currency": "UYU", "rating": "A", "maturity_date": date(2030, 1, 1), "lgd": 0.4},
        units={"balance": "thousands", "interest_rate": "percent"},
        ignore=["SECRET"],
    )
    assert found["currency"] == ["USD", "UYU"]
    assert (found["balance"], found["interest_rate"]) == ([2500, 3000], [0.125, 0.09])
    assert (found["lgd"], found["as_of"]) == ([0.4] * 2, [date(2025, 12, 31)] * 2)
    assert "SECRET" not in found.rows[0]


def test_a_file_with_no_header_is_mapped_by_position(read):
    columns = {"date": 1, "obligor_id": 2, "rating": 3}
    assert read("2025-12-31;7;A\n2025-12-31;8;B\n", "ratings", columns=columns)["line"] == [1, 2]


def test_a_stated_date_must_agree_with_the_rows(read):
    assert len(read(BOOK, as_of="2025-11-30").faults) == 3


def test_other_columns_are_kept_under_names_that_sql_can_tell_apart(read):
    found = read("as_of,obligor_id,LINE,x,X,sectr\n2025-12-31,1,007,a,b,c\n", "obligors")
    assert list(found.rows[0])[2:] == ["LINE_in_file", "x", "X_in_file", "sectr", "line"]
    assert 'sector = "sectr"' in found.said


def test_a_percentage_is_not_taken_for_the_amount(read):
    assert "provision" not in read(BOOK.replace("Nombre", "Previsión %")).rows[0]


def test_a_symbol_that_contradicts_its_row_is_pointed_out(read):
    assert "whose currency is UYU" in read(BOOK.replace("234.667", "US$ 234.667")).said
    assert "whose currency" not in read(BOOK.replace("1.000.000", "US$ 1.000.000")).said


def test_two_columns_for_one_field_need_a_choice(read):
    with pytest.raises(Unreadable, match='"SALDO", "Saldo actual" could each be the balance'):
        read(BOOK.replace("Nombre", "Saldo actual"))


def test_a_row_that_lacks_a_cell_is_a_fault(read):
    assert read(BOOK.replace(";7;", ";")).faults == [(2, None, "has 7 cells, not 8")]


def test_rows_with_no_figures_are_not_taken_for_notes(read):
    text = "obligor_id,sector\nACME,retail\n\nBOLT,farming\n"
    assert read(text, "obligors", as_of="2025-12-31")["obligor_id"] == ["ACME", "BOLT"]
