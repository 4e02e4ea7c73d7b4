"""Core systems' extracts: short headers, odd dates, trailers and cell formats."""

import io
from datetime import date

import pytest
import xlsxwriter
import xlwt

from descalce.sources.journal import Unreadable

HEADER = "FEC_CORTE;NRO_OPERACION;COD_CLIENTE;COD_MONEDA;SALDO_CAPITAL;FEC_VENC;CLASIFICACION"
ROW = "31/01/2024;001;007;S/.;1.000,50;15/03/2027;1C"
TRADES = """FECHA;NRO_OP;TIPO;MONEDA;NOCIONAL;TC_PACTADO;FEC_VENC;{}
31/01/2024;1;Forward;USD;100;40,5;15/03/2024;{}
31/01/2024;2;Opción Put;USD;{};40,5;15/03/2024;{}
"""


@pytest.mark.parametrize(
    "header",
    [
        HEADER,
        "FECPROCESO;NUM_CRED;CODCLI;COD_MON;SDO_CAP;FEC_VCTO;CALIF",
        "DT_BASE;NR_CONTRATO;CD_CLIENTE;CD_MOEDA;VL_SALDO_DEVEDOR;DT_VENCTO;CLASS_RISCO",
        "AS_OF_DT;LOAN_NBR;CUST_ID;CCY_CD;OUTSTANDING_BAL;MAT_DT;RISK_RTG",
    ],
)
def test_abbreviated_headers_need_no_mapping(read, header):
    (row,) = read(f"{header}\n{ROW}\n").rows
    expected = [date(2024, 1, 31), "001", "007", "PEN", 1000.5, date(2027, 3, 15), "1C", 2]
    assert list(row.values()) == expected


def test_a_loans_amount_is_not_its_id(read):
    with pytest.raises(Unreadable, match="recognised as loan_id"):
        read(f"{HEADER.replace('NRO_OPERACION', 'MTO_OPERACION')}\n{ROW}\n")


def test_two_balances_are_refused_though_one_is_abbreviated(read):
    with pytest.raises(Unreadable, match="could each be the balance"):
        read(f"{HEADER.replace('SALDO_CAPITAL', 'SALDO')};SDO_CAP\n{ROW};900,00\n")


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("15-MAR-27 12.00.00.000000 AM", date(2027, 3, 15)),
        ("2027-03-15-00.00.00.000000", date(2027, 3, 15)),
        ("15MAR2027:00:00:00", date(2027, 3, 15)),
        ("15/03/2027 12:00:00 a.\u00a0m.", date(2027, 3, 15)),
        ("00/00/0000", None),
        ("1900-01-01 00:00:00", None),
    ],
)
def test_maturities_as_databases_write_them(read, written, meant):
    assert read(f"{HEADER}\n{ROW.replace('15/03/2027', written)}\n")["maturity_date"] == [meant]


def test_a_flag_may_be_a_float(read):
    assert read(f"{HEADER};CASTIGADO\n{ROW};1.0\n")["written_off"] == [True]


@pytest.mark.parametrize(
    ("trailer", "cause"),
    [("Total: 2.000,60", "adds up to 1,000.50"), ("Total de registros: 2", "counts 2 rows")],
)
def test_a_total_in_one_cell_is_checked(read, trailer, cause):
    with pytest.raises(Unreadable, match=cause):
        read(f"{HEADER}\n{ROW}\n\n{trailer}\n")


def test_a_total_settles_the_decimal_mark_and_may_have_a_note_below(read):
    row = ROW.replace("1.000,50", "750.000")
    found = read(f"{HEADER}\n{row}\nTOTAL;;;750.000,00\nCantidad de operaciones;1;;;;;\n")
    assert (found["balance"], found.faults) == ([750_000], [])


@pytest.mark.parametrize("last", ["Fuente Clara SA,B,y", "CLI:2,B,y"])
def test_a_last_record_that_reads_like_a_note_is_kept(read, last):
    found = read(f"name,obligor_id,sector\nSol,A,x\n{last}\n", "obligors", as_of="2024-01-31")
    assert found["obligor_id"] == ["A", "B"]


def test_one_unit_does_not_shrink_a_share_that_is_a_fraction(read):
    book = f"{HEADER};TASA_INT;LGD\n{ROW};12,5;0,45\n"
    with pytest.raises(Unreadable, match=r"LGD is never above 1.*\[units\]"):
        read(book, unit="percent")
    assert read(book, unit="percent", units={"lgd": "fraction"})["lgd"] == [0.45]


def test_a_workbooks_cells_are_read_as_they_are_shown(read):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as workbook:
        sheet = workbook.add_worksheet("A & B")
        sheet.write_row(0, 0, [*HEADER.split(";"), "Tasa (%)", "LGD (%)"])
        sheet.write_row(1, 0, ROW.split(";"))
        for column, value, shown in ((1, 123, "000000"), (7, 0.125, "0.00%"), (8, 45, '0"%"')):
            sheet.write(1, column, value, workbook.add_format({"num_format": shown}))
    (row,) = read(file.getvalue()).rows
    assert (row["loan_id"], row["interest_rate"], row["lgd"]) == ("000123", 0.125, 0.45)


@pytest.mark.parametrize(
    ("cells", "notionals"),
    [
        (("COMPRA_VENTA", "V", 50, "V"), [-100, -50]),
        (("X", "Venta", 50, "Compra"), [-100, 50]),
        (("side", "buy", -50, "sell"), [100, -50]),
        (("side", "sell", -50, "sell"), [-50]),
        (("side", "?", 50, "sell"), [-50]),
        (("TERM", "long", 50, "short"), [100, 50]),
    ],
)
def test_a_column_of_directions_signs_the_notional(read, cells, notionals):
    found = read(TRADES.format(*cells), "derivatives")
    assert found["notional"] == notionals
    assert len(found.faults) == 2 - len(notionals)


@pytest.mark.parametrize(("rate", "is_doubted"), [(0.125, True), (12.5, False)])
def test_a_sheets_percent_column_that_may_hold_fractions_is_warned_of(read, rate, is_doubted):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, [*HEADER.split(";"), "Tasa (%)"])
        sheet.write_row(1, 0, [*ROW.split(";"), rate])
    assert ("they hold fractions already" in read(file.getvalue()).said) == is_doubted


def test_an_old_workbooks_percentages_and_padded_ids_are_read_as_shown(read):
    workbook, file = xlwt.Workbook(), io.BytesIO()
    sheet = workbook.add_sheet("Cartera")
    cells = zip([*HEADER.split(";"), "Tasa (%)"], [*ROW.split(";"), 0.125], strict=True)
    for column, (name, value) in enumerate(cells):
        sheet.write(1, column + 1, name)
        value, code = {1: (123, "000000"), 7: (value, "0.0%")}.get(column, (value, "General"))
        sheet.write(2, column + 1, value, xlwt.easyxf(num_format_str=code))
    workbook.save(file)
    found = read(file.getvalue())
    assert (found["loan_id"], found["interest_rate"]) == (["000123"], [0.125])
    assert "fractions already" not in found.said
