from datetime import date

import pytest

from descalce.sources.journal import Unreadable


def capital(*amounts):
    return "as_of;capital\n" + "".join(f"2025-12-31;{amount}\n" for amount in amounts)


def ratings(*dates):
    return "date;obligor_id;rating\n" + "".join(f"{day};1;A\n" for day in dates)


def curve(*rates, header="rate"):
    rows = (f"2025-12-31;UYU;{days};{rate}\n" for days, rate in enumerate(rates, 1))
    return f"date;currency;tenor_days;{header}\n" + "".join(rows)


@pytest.mark.parametrize(
    ("written", "number"),
    [
        ("1.234,56", 1234.56),
        ("1,234.56", 1234.56),
        ("(1.234,56)", -1234.56),
        ("1.234,56-", -1234.56),
        ("US$ 1,234.56", 1234.56),
        ("-R$ 1.234,56", -1234.56),
        ("S/.1,234.56", 1234.56),
        ("1\u00a0234,567", 1234.567),
        ("1'234.5", 1234.5),
        ("−12,5", -12.5),
        ("1.234.567", 1234567),
        ("0,125", 0.125),
        ("1,5E+06", 1_500_000),
    ],
)
def test_a_number_is_read_in_any_spelling(read, written, number):
    assert read(capital(written), "capital")["capital"] == [number]


@pytest.mark.parametrize(
    "written", ["12,34,56", "1 23", "--5", "(5", "5 CR", "1.5M", "inf", "1e999", "15%", "1-2"]
)
def test_what_is_no_amount_is_a_fault(read, written):
    assert [fault[:2] for fault in read(capital(written), "capital").faults] == [(2, "capital")]


def test_thousands_or_decimals_must_be_settled(read):
    with pytest.raises(Unreadable, match=r'"250.000" \(line 2, capital\).*--decimal'):
        read(capital("250.000", "12"), "capital")
    assert read(capital("250.000"), "capital", decimal=",")["capital"] == [250_000]
    assert read(capital("250.000", "1,5"), "capital")["capital"] == [250_000, 1.5]
    assert read(capital("250.000").replace(";", ","), "capital")["capital"] == [250]
    with pytest.raises(Unreadable, match="--decimal"):
        read(capital('"250.000"').replace(";", ","), "capital")


def test_another_column_settles_the_decimal_mark(read):
    found = read("as_of;capital;other_rwa\n2025-12-31;250.000;0,5\n", "capital")
    assert found["capital"] == [250_000]
    assert "other columns" in found.said


def test_a_cell_with_the_other_mark_is_a_fault(read):
    found = read(capital("1,5", "2,5", "3.5"), "capital")
    assert found.faults == [(4, "capital", "does not have the column's decimal comma")]


def test_percentages(read):
    assert read(curve("15%", "15,0 %"), "curves")["rate"] == [0.15, 0.15]
    assert read(curve("4.25", "4.31"), "curves", unit="percent")["rate"] == [0.0425, 0.0431]
    assert read(curve("4.25", header="Tasa (%)"), "curves")["rate"] == [0.0425]
    assert read(curve("425"), "curves", unit="basis_points")["rate"] == [0.0425]
    assert read(curve("2.2", "0.9", "0.6"), "curves")["rate"] == [2.2, 0.9, 0.6]


@pytest.mark.parametrize("rates", [("4.25", "4.31"), ("4%", "0.5")])
def test_a_rate_with_no_unit_is_refused(read, rates):
    with pytest.raises(Unreadable, match="--unit percent"):
        read(curve(*rates), "curves")


def test_a_large_fraction_that_is_in_range_is_kept_with_a_warning(read):
    found = read("as_of,obligor_id,max_depreciation\n2025-12-31,1,10\n", "obligors")
    assert found["max_depreciation"] == [10]
    assert "means 1000%" in found.said


def test_thousands_in_a_header_are_applied_and_in_a_title_are_asked_about(read):
    assert read("as_of;Capital (miles)\n2025-12-31;12\n", "capital")["capital"] == [12_000]
    titled = "Cifras en miles de pesos\n" + capital("12")
    with pytest.raises(Unreadable, match="--unit thousands"):
        read(titled, "capital")
    assert read(titled, "capital", unit="thousands")["capital"] == [12_000]


@pytest.mark.parametrize(
    ("written", "day"),
    [
        ("02Ene97", date(1997, 1, 2)),
        ("25.Set.26", date(2026, 9, 25)),
        ("Sep03", date(2003, 9, 30)),
        ("2024-02", date(2024, 2, 29)),
        ("31122024", date(2024, 12, 31)),
        ("20241202", date(2024, 12, 2)),
        ("1997-01-2", date(1997, 1, 2)),
        ("45292", date(2024, 1, 1)),
        ("05/31/2022 12:00:00 AM", date(2022, 5, 31)),
        ("2025-12-31T23:30:00-03:00", date(2025, 12, 31)),
        ("martes, 4 de março de 2025", date(2025, 3, 4)),
        ("Nov 23rd, 2025", date(2025, 11, 23)),
        ("31-12-25", date(2025, 12, 31)),
    ],
)
def test_a_date_is_read_in_any_spelling(read, written, day):
    assert read(ratings(written), "ratings")["date"] == [day]


def test_one_late_row_settles_the_order_of_the_whole_column(read):
    found = read(ratings(*["03/04/2024"] * 30_000, "13/04/2024"), "ratings")
    assert set(found["date"]) == {date(2024, 4, 3), date(2024, 4, 13)}


@pytest.mark.parametrize("written", ["03/04/2024", "03042024", "3042024"])
def test_day_or_month_first_must_be_settled(read, written):
    with pytest.raises(Unreadable, match="--date-order dmy"):
        read(ratings(written), "ratings")
    assert read(ratings(written), "ratings", date_order="mdy")["date"] == [date(2024, 3, 4)]


def test_a_short_year_may_come_first(read):
    with pytest.raises(Unreadable, match="--date-order ymd"):
        read(ratings("24-12-25"), "ratings")
    assert read(ratings("25/12/31"), "ratings").faults == [(2, "date", "is not a date")]
    assert read(ratings("25/12/31"), "ratings", date_order="ymd")["date"] == [date(2025, 12, 31)]


def test_two_orders_in_one_column_are_refused(read):
    with pytest.raises(Unreadable, match="two orders"):
        read(ratings("13/04/2024", "04/14/2024", "03/04/2024"), "ratings")


def test_dates_that_a_spreadsheet_half_converted_are_refused(read):
    swapped = ["2024-10-04", "2024-11-04", "2024-12-04", "15/04/2024", "16/04/2024", "17/04/2024"]
    with pytest.raises(Unreadable, match="swapped"):
        read(ratings(*swapped), "ratings")


def test_ids_are_kept_as_typed(read):
    ids = ["000123", "1E5", "NO", "NA", "null", "1.50"]
    text = "date,obligor_id,rating\n" + "".join(f"2025-12-31,{id_},A\n" for id_ in ids)
    assert read(text, "ratings")["obligor_id"] == ids
    mangled = read(text + "2025-12-31,1.23457E+15,A\n", "ratings")
    assert "spreadsheet has rounded" in mangled.faults[0][2]


def test_currencies(read):
    written = ["2225", "US$", "usd", "Dólares", "858", "UI", "VAC", "1111", "$"]
    rows = "".join(f"2025-12-31;{currency};1;1\n" for currency in written)
    found = read("fecha;moneda;activos;pasivos\n" + rows, "balance")
    assert found["currency"] == ["USD"] * 4 + ["UYU", "UI", "VAC"]
    why = "is not a currency; map it under [values.currency]"
    assert found.faults == [(9, "moneda", why), (10, "moneda", why)]
