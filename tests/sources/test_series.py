from datetime import date

import pytest

from descalce.sources.journal import Unreadable


def fixings(found):
    return [(f"{row['base']}/{row['quote']}", row["rate"]) for row in found.rows]


LAYOUTS = [
    "Fecha;Compra;Venta\n2025-12-31;39,5;40,5\n",
    "Date,Open,High,Low,Close,Adj Close,Volume\n2025-12-31,1,2,3,40,5,6\n",
    "Date,Price,Open,High,Low,Change %\n2025-12-31,40,1,2,3,0.5%\n",
    "Fecha;Dólar;;Euro;\n;Compra;Venta;Compra;Venta\n2025-12-31;39;41;45;47\n",
    ";Dólar;;Euro;\nFecha;Compra;Venta;Compra;Venta\n2025-12-31;39;41;45;47\n",
    "31122025;220;A;USD;39,90;40,10;1,0000;1,0000\n",
    "Series,X123\nUpdated,2026-01-05\nTime Period,X123\n2025-12-31,40\n",
    "Fecha;Moneda;Valor\n2025-12-31;EUR;46\n2025-12-31;USD;40\n",
    "Año;Mes;Día;Cotización\n2025;Dic;31;40\n",
    "VALOR,VIGENCIADESDE,VIGENCIAHASTA\n40,31/12/2025,02/01/2026\n",
    "date,pair,rate\n2025-12-31,USDUYU,40\n2025-12-31,EUR/UYU,46\n",
    "date,base,rate\n2025-12-31,USD,40\n2025-12-31,EUR,46\n",
    "Fecha,100 USD\n2025-12-31,4000\n",
    "Fecha,Valor\n46022,40\n",
    "date,FXEURUYU,FXUSDUYU\n2025-12-31,46,40\n",
    "Unit:,Per_EUR,Per_USD\nCurrency:,USD,UYU\nTime Period,X1,X2\n2025-12-31,1.17,40\n",
    "Fecha;Venta;Compra;Arbitraje\n31/12/2025;41;39;1,0\n",
    "Moneda,2025-12-29,2025-12-30,2025-12-31\nEUR,44,45,46\nUSD,,..,40\n",
]


@pytest.mark.parametrize("text", LAYOUTS)
def test_publishers_layouts(read, text):
    found = read(text, "fx", pair="USD/UYU")
    assert (fixings(found), found["date"]) == ([("USD/UYU", 40)], [date(2025, 12, 31)])
    assert not found.faults


def test_the_choice_of_price_is_said(read):
    mid, close = (read(text, "fx", pair="USD/UYU").said for text in LAYOUTS[:2])
    assert "mid of Compra and Venta" in mid
    assert "Close is the rate" in close


def test_a_slip_in_one_side_does_not_reach_the_mid(read):
    rows = "".join(f"2025-12-2{day};39;{410 if day == 3 else 41}\n" for day in range(1, 6))
    assert read("fecha;compra;venta\n" + rows, "fx", pair="USD/UYU").faults[0][:2] == (4, "venta")


def test_markers_of_no_fixing_are_neither_zero_nor_errors(read):
    markers = ["N/E", "n.d.", "ND", "N/A", ".", "..", "", "40"]
    rows = "".join(f"2025-12-1{day},{marker}\n" for day, marker in enumerate(markers))
    found = read("DATE,CODE\n" + rows, "fx", pair="USD/UYU")
    assert (found["rate"], len(found.left_out), found.faults) == ([40], 7, [])


def test_a_mistyped_first_date_is_a_bad_row_and_not_a_title(read):
    found = read("2025-13-45,39.5\n2025-12-30,40.5\n2025-12-31,40.1\n", "fx", pair="USD/UYU")
    assert [fault[0] for fault in found.faults] == [1]


def test_several_series_need_a_choice(read):
    text = "date,official,parallel\n2025-12-31,40.5,55.5\n"
    with pytest.raises(Unreadable, match="--column"):
        read(text, "fx", pair="USD/UYU")
    assert read(text, "fx", pair="USD/UYU", column="Parallel")["rate"] == [55.5]
    assert read(text, "fx", pair="USD/UYU", column="2")["rate"] == [40.5]


def test_a_header_names_its_pair_only_if_it_is_plain_which_way_up(read):
    found = read("date,USDPEN,UYU per EUR\n2025-12-31,3.4,46\n", "fx")
    assert fixings(found) == [("USD/PEN", 3.4), ("EUR/UYU", 46)]
    for header in ("UYU/USD", "USD/EUR", "CODE"):
        with pytest.raises(Unreadable, match="--pair"):
            read(f"date,{header}\n2025-12-31,40\n", "fx")


def test_a_pair_that_the_file_contradicts_is_refused(read):
    with pytest.raises(Unreadable, match="--pair GBP/USD"):
        read("Unit:,Currency:_Per_GBP\nTime Period,X\n2025-12-31,1.3\n", "fx", pair="USD/GBP")
    with pytest.raises(Unreadable, match="none of its series is USD/UYU"):
        read("date,Euro\n2025-12-31,46\n", "fx", pair="USD/UYU")


def test_a_column_a_currency_needs_the_other_side_unless_it_is_evidently_the_euro(read):
    per_euro = "Date,USD,JPY,GBP,CHF,\n2025-12-31,1.1,170,0.85,N/A,\n2025-12-30,1.2,171,0.8,0.9,\n"
    assert fixings(read(per_euro, "fx"))[:3] == [
        ("EUR/USD", 1.1),
        ("EUR/USD", 1.2),
        ("EUR/JPY", 170),
    ]
    with pytest.raises(Unreadable, match="per EUR"):
        read(per_euro, "fx", pair="USD/EUR", column="USD")
    in_pesos = "Date,USD,JPY,GBP,CHF\n2025-12-31,40,0.25,52,48\n"
    with pytest.raises(Unreadable, match="--quote"):
        read(in_pesos, "fx")
    assert fixings(read(in_pesos, "fx", quote="UYU"))[1] == ("JPY/UYU", 0.25)


def test_a_fault_in_a_wide_file_names_its_own_column(read):
    found = read("Date,USD,EUR\n2025-12-30,40,46\n2025-12-31,40,4x\n", "fx", quote="UYU")
    assert found.faults == [(3, "EUR", "is not a number")]


def test_terms_in_headers(read):
    text = "Date,1 Yr,1.5 Month,2W,91 días,O/N\n2025-12-31,0.05,0.06,0.07,0.08,0.09\n"
    with pytest.raises(Unreadable, match="--unit percent"):
        read(text, "curves", currency="USD")
    with pytest.raises(Unreadable, match="--currency"):
        read(text, "curves", unit="percent")
    found = read(text, "curves", currency="USD", unit="percent", compounding="par")
    assert (found["tenor_days"], found["rate"][0]) == ([360, 45, 14, 91, 1], 0.0005)
    assert set(found["compounding"]) == {"par"}


def test_terms_in_rows(read):
    found = read("fecha;moneda;plazo;tasa\n2025-12-31;UYU;3M;8%\n2025-12-31;UYU;2;9%\n", "curves")
    assert (found["tenor_days"], found.faults[0][:2]) == ([90], (3, "plazo"))


def test_a_single_rate_takes_its_term_and_unit_from_its_titles(read):
    text = "Título,Letras a 182 días\nUnidad,Porcentajes\nMoneda,MXN\nFecha,S1\n2025-12-31,7.5\n"
    row = read(text, "curves").rows[0]
    assert (row["currency"], row["tenor_days"], row["rate"]) == ("MXN", 182, 0.075)
    with pytest.raises(Unreadable, match="--tenor-days"):
        read(text.replace("a 182 días", ""), "curves")
