"""Series that are written in pieces: dates in parts, continued blocks and several sheets."""

from datetime import date, timedelta

import pytest

from descalce.sources.journal import Unreadable

DAYS = ["2024-12-30", "2024-12-31", "2025-01-02", "2025-02-03"]
RATES = {"USD/SGD": dict(zip(DAYS, [1.1, 1.2, 1.3, 1.4], strict=True))}
ONCE = "2024;Dec;30;1.1\n;;31;1.2\n2025;Jan;02;1.3\n;Feb;03;1.4\n"


@pytest.mark.parametrize(
    "file",
    [
        "End of Period;;;Rate\n" + ONCE,
        "Year;Month;Day;Rate\n" + ONCE,
        "Rates\n\nAjanjakso;;;USD\n" + ONCE + "\nSource: the bank\n",
        ONCE,
        "Period;;;USD\n" + ONCE.replace("2025", "\n* Noon rates.\n\nPeriod;;;USD\n2025"),
        "Period;;;USD\n" + ONCE.replace("2025", "PERIOD;;;usd\n2025"),
        "Period;;;USD\n2024;Dec;30;1.1\n;;31;1.2\nPeriod;;;EUR;USD\n2025;Jan;2;9;1.3\n;Feb;3;9;1.4\n",
        "Fecha;;;Dólar\n" + ONCE.replace("Dec", "Diciembre").replace("Jan", "Ene."),
        "Période;;;Cours\n" + ONCE.replace("Dec", "décembre").replace("Feb", "févr."),
        "Date;;;Rate\n2024;12;30;1.1\n;;31;1.2\n2025;1;2;1.3\n;2;3;1.4\n",
        "Date;;;Rate\n2024;12;30;1.1\n2024;12;31;1.2\n2025;1;2;1.3\n2025;2;3;1.4\n",
        "Date;;;Rate\n2025;Feb;3;1.4\n;Jan;2;1.3\n2024;Dec;31;1.2\n;;30;1.1\n",
        "Día;Mes;Año;Venta\n30;Dic;2024;1.1\n31;;;1.2\n2;Ene;2025;1.3\n3;Feb;;1.4\n",
        "Date;;;Rate\n2024;;;\n;Dec;;\n;;30;1.1\n;;31;1.2\n2025;;;\n;Jan;2;1.3\n;Feb;3;1.4\n",
    ],
)
def test_a_year_and_a_month_are_written_once(fixings, file):
    assert fixings(file, pair="USD/SGD") == RATES


def test_months_under_a_year_that_is_written_once(fixings, sheets):
    rows = [["Periodo", "", "Dólar"], [2024, "Nov", 3.1], ["", "Dic", 3.2], [2025, "Ene", 3.3]]
    assert fixings(sheets(A=rows), pair="USD/PEN") == {
        "USD/PEN": {"2024-11-30": 3.1, "2024-12-31": 3.2, "2025-01-31": 3.3}
    }


@pytest.mark.parametrize("lost", ["2025", "2025;Jan"])
def test_a_lost_year_or_month_does_not_misdate_the_rows(fixings, lost):
    file = "Date;;;Rate\n" + ONCE.replace(lost, ";" * lost.count(";")) + ";;4;1.5\n;;5;1.6\n"
    with pytest.raises(Unreadable, match=r"line 4 .* out of order"):
        fixings(file, pair="USD/SGD")


def test_a_mistyped_day_or_month_is_a_bad_row(read):
    file = "Date;;;Rate\n" + ONCE + ";;4;1.5\n;;5;1.5\n;;3O;1.5\n;Xyz;3;1.6\n;;4;1.6\n;Apr;1;1.7\n"
    assert [fault[0] for fault in read(file, "fx", pair="USD/SGD").faults] == [8, 9, 10]


FIRST = "Currency\t{0}\t{1}\t{2}\nEuro(1)\t1.05\t1.05\t1.05\nSingapore dollar\t1.1\t1.2\t1.3\n"
SECOND = "Currency\t{3}\nEuro(1)\t1.05\nSingapore dollar\t1.4\n"


@pytest.mark.parametrize(
    "file",
    [
        FIRST + SECOND,
        "Rates\n" + FIRST + "\nRates, continued\n\n" + SECOND + "\nNotes:\nPer U.S. dollar\n",
        (FIRST + SECOND).replace("Currency", ""),
        FIRST + "\t{3}\nSingapore dollar\t1.4\nEuro(1)\t1.05\n",
        FIRST.replace("Euro", "Brunei dollar\t7\t7\t7\nEuro") + SECOND + "Thai baht\t32\n",
        FIRST.replace("3\n", "3\t\n") + SECOND,
        "Divisa\t{}\t{}\nSGD\t1.1\t1.2\n\nDivisa\t{}\t{}\nSGD\t1.3\t1.4\n",
        "Divisa\t{}\nSGD\t1.1\n\nDivisa\t{}\t{}\t{}\nSGD\t1.2\t1.3\t1.4\n",
        "\t{0}\t{1}\t{2}\t{3}\nTHB\t32\t32\t32\t32\n\n\t{0}\t{1}\t{2}\t{3}\nSGD\t1.1\t1.2\t1.3\t1.4\n",
    ],
)
@pytest.mark.parametrize("spelling", ["%Y-%m-%d", "%B %d, %Y", "%d/%m/%Y"])
def test_dates_across_go_on_in_another_block(fixings, file, spelling):
    days = [date.fromisoformat(day).strftime(spelling) for day in DAYS]
    assert fixings(file.format(*days), pair="USD/SGD") == RATES


def test_a_footnote_says_which_currencies_are_the_other_way_up(fixings):
    file = (FIRST + SECOND).format(*DAYS) + "\nUnits for one U.S. dollar. (1) is the reverse.\n"
    assert fixings(file, pair="EUR/USD") == {"EUR/USD": dict.fromkeys(DAYS, 1.05)}
    with pytest.raises(Unreadable, match="--pair EUR/USD"):
        fixings(file, pair="USD/EUR")
    with pytest.raises(Unreadable, match="--pair USD/SGD"):
        fixings(file, pair="SGD/USD")


def test_a_series_that_lacks_a_cell_is_refused(fixings):
    with pytest.raises(Unreadable, match="line 3 does not have a cell for each date"):
        fixings((FIRST.replace("\t1.2", "") + SECOND).format(*DAYS), pair="USD/SGD")


def test_terms_go_on_in_another_block(read):
    file = "Term,{},{},{}\n3M,1,2,3\n\nTerm,{}\n3M,4\n".format(*DAYS)
    assert read(file, "curves", currency="USD", unit="percent")["rate"] == [0.01, 0.02, 0.03, 0.04]


def test_a_later_header_may_change_the_columns(fixings):
    file = (
        "Datum|1 EUR|100 JPY\n30.12.2024|25,1|15,5\n"
        "Datum|1 BGN|1 EUR|100 JPY\n31.12.2024|12,8|25,2|15,6\n"
    )
    assert fixings(file, quote="CZK") == {
        "EUR/CZK": {DAYS[0]: 25.1, DAYS[1]: 25.2},
        "JPY/CZK": {DAYS[0]: 0.155, DAYS[1]: 0.156},
        "BGN/CZK": {DAYS[1]: 12.8},
    }


DAILY = [["Fecha", "Dólar"]] + [[date(2025, 4, 1) + timedelta(n), 1100.5 + n] for n in range(5)]


@pytest.mark.parametrize(
    "monthly",
    [
        [["Mes", "Promedio"], [date(2025, 4, 1), 1121.5], [date(2025, 5, 1), 1165.5]],
        [["Month", "USD"], *([f"{year}-12", 900.5] for year in range(2015, 2025))],
        [["Año", "Mes", "Dólar"], [2025, "Abril", 1121.5], ["", "Mayo", 1165.5]],
    ],
)
def test_a_daily_sheet_is_read_and_the_monthly_one_is_said_to_be_left(read, sheets, monthly):
    found = read(sheets(Promedios=monthly, Serie=DAILY), "fx", pair="USD/ARS")
    assert found["rate"] == [1100.5, 1101.5, 1102.5, 1103.5, 1104.5]
    assert 'monthly or rarer: "Promedios"' in found.said


def test_a_daily_sheet_whose_dates_lost_their_format_is_still_the_one_read(read, sheets):
    daily = [["Fecha", "Dólar"], *([45748 + n, 1100 + n] for n in range(3))]
    monthly = [["Mes", "Valor"], ["2025-04", 1121], ["2025-05", 1165]]
    assert read(sheets(A=daily, B=monthly), "fx", pair="USD/ARS")["rate"] == [1100, 1101, 1102]


def test_sheets_that_differ_in_more_than_frequency_are_listed(read, sheets):
    monthly = [["Mes", "Valor"], ["2025-04", 1121.5], ["2025-05", 1165.5]]
    undated = [["Jornada", "Valor"], *([f"día {n}", 1100] for n in range(9))]
    for workbook in (
        sheets(Uno=DAILY, Dos=DAILY),
        sheets(Euro=DAILY, Dolar=monthly),
        sheets(Diario=undated, Mensual=monthly),
    ):
        with pytest.raises(Unreadable, match=r"\(\d rows, 2025-04-\d\d to 2025-0.*--sheet"):
            read(workbook, "fx", pair="USD/ARS")
