"""Which column is the date, which mapping is proposed, and values that only look wrong."""

import re
from datetime import date

import pytest

from descalce.sources.journal import Unreadable

OVERNIGHT = {"currency": "USD", "unit": "percent", "tenor_days": 1}


@pytest.mark.parametrize(
    "header",
    [
        "Date;Value date",
        "Publication date;Value date",
        "Date of publication;Reference date",
        "Fecha;Fecha valor",
        "Fecha de publicación;Fecha de la operación",
        "Data;Data de referência",
        "Datum;Valutadag",
        "Published;Day covered",
    ],
)
@pytest.mark.parametrize("step", [1, -1])
def test_an_overnight_rate_is_dated_by_its_value_date(read, header, step):
    rows = [header.split(";"), ["16/06/2025", "13/06/2025"], ["17/06/2025", "16/06/2025"]]
    cells = zip(rows, ["Rate", "4,3", "4,4"], strict=True)
    text = "".join(";".join([*row[::step], rate]) + "\n" for row, rate in cells)
    assert read(text, "curves", **OVERNIGHT)["date"] == [date(2025, 6, 13), date(2025, 6, 16)]


def test_a_day_of_settlement_does_not_date_a_fixing_and_a_mapping_has_the_last_word(read):
    text = "Date,Value date,Rate\n2025-06-16,2025-06-18,40\n"
    assert read(text, "fx", pair="USD/UYU")["date"] == [date(2025, 6, 16)]
    text = "Date,Value date,Rate\n2025-06-16,2025-06-13,4\n"
    found = read(text, "curves", columns={"date": "Date"}, **OVERNIGHT)
    assert found["date"] == [date(2025, 6, 16)]


def proposed(read, text):
    with pytest.raises(Unreadable, match="no column was recognised") as refusal:
        read(text, "balance")
    assert not re.search('(assets|liabilities) = "one value', str(refusal.value))
    return dict(re.findall(r'(?m)^(\w+) = "(.*)"', str(refusal.value)))


@pytest.mark.parametrize(
    "headers",
    [
        "Foreign currency assets;Foreign currency liabilities",
        "Activos ponderados por riesgo;Pasivos contingentes",
        "Liquid assets;Other liabilities",
        "Activos en moneda nacional;Activos en moneda extranjera",
        "Total activos USD;Total activos UYU",
    ],
)
def test_no_column_is_proposed_for_a_word_that_it_happens_to_hold(read, headers):
    assert proposed(read, f"Fecha;{headers}\n2025-12-31;100;90\n") == {"as_of": "Fecha"}


def test_a_column_is_proposed_for_its_cells_or_for_a_header_that_all_but_names_it(read):
    text = "Cierre;Unidad monetaria;Liabilties;Saldo total de activos\n2025-12-31;USD;90;100\n"
    assert proposed(read, text) == {
        "as_of": "Cierre",
        "currency": "Unidad monetaria",
        "assets": "Saldo total de activos",
        "liabilities": "Liabilties",
    }


def test_a_column_of_another_kind_is_not_proposed(read):
    text = "Fecha;Moneda;Actvos;Pasivos\n2025-12-31;USD;Caja;90\n"
    assert "assets" not in proposed(read, text)


def maturing(written):
    head = "as_of;loan_id;obligor_id;currency;balance;rating;maturity_date\n"
    return f"{head}2025-12-31;1;1;USD;5;A;{written}\n"


@pytest.mark.parametrize(
    ("written", "day"),
    [
        ("9000-01-01", date(9000, 1, 1)),
        ("01/01/9000", date(9000, 1, 1)),
        ("90000101", date(9000, 1, 1)),
        ("2593224", date(9000, 1, 1)),
        ("31-DEC-4712", date(4712, 12, 31)),
        ("31/12/3999", date(3999, 12, 31)),
        ("3000-01-01 00:00:00", date(3000, 1, 1)),
    ],
)
def test_a_maturity_that_means_never_is_a_date(read, written, day):
    assert read(maturing(written))["maturity_date"] == [day]


def test_a_slip_in_a_year_does_not_mean_never(read):
    assert read(maturing("3027-03-15")).faults == [(2, "maturity_date", "is not a date")]
    text = maturing("2027-03-15").replace("2025-12-31", "9000-01-01")
    assert read(text).faults == [(2, "as_of", "is not a date")]


def test_a_term_is_whole_within_a_rounding_error(read):
    terms = ["7.000000000000001", "29.999999999999996", "9E+1", "7.5", "7.001"]
    rows = "".join(f"2025-06-30,USD,{term},0.04\n" for term in terms)
    found = read("date,currency,tenor_days,rate\n" + rows, "curves")
    assert found["tenor_days"] == [7, 30, 90]
    assert found.faults == [(line, "tenor_days", "is not a whole number") for line in (5, 6)]


@pytest.mark.parametrize(
    "written", ["16 juin 2025", "16. Juni 2025", "16 Haziran 2025", "16 июня 2025", "16-giu-25"]
)
def test_months_in_other_languages(read, written):
    assert read(f"Date;Rate\n{written};40\n", "fx", pair="USD/UYU")["date"] == [date(2025, 6, 16)]
