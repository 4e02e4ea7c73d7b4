"""Small files in the layouts of other publishers."""

import pytest

from descalce.sources.journal import Unreadable

IMF = """Currency\tJanuary 02, 2024\tJanuary 03, 2024\tJanuary 04, 2024
Euro(1)\t1.09\tNA\tNA
U.S. dollar\t1.0000\t1.0000\t1.0000
Uruguayan peso\t39.25\tNA\tNA
"""
SDMX = "BASE_CUR;QUOTE_CUR;UNIT_MULT;TIME_PERIOD;OBS_VALUE\nUSD;UYU;2;2024-01-02;3925\n"


@pytest.mark.parametrize(
    "file",
    [
        IMF,
        "Fecha;TIPO CAMBIO COMPRA;TIPO DE CAMBIO VENTA\n2 Ene 2024;39;39,5\n",
        "Tarih;Döviz Alış;Döviz Satış\n13.08.2018;39;39,5\n",
        '"date","FXUSDUYU"\n"2024-01-02","39.25"\n\n"ERRORS"\n"id","message"\n',
        "Price,Close,High\nTicker,UYU=X,UYU=X\nDate,,\n2024-01-02,39.25,40\n",
        "Date,Prev Close,Close,Dividends,Stock Splits\n2024-01-02,39,39.25,0.0,0.0\n",
        "<TICKER>,<DATE>,<TIME>,<CLOSE>\nUYU=X,20240102,000000,39.25\n",
        '"Fecha","Último","% var."\n"15.01.2024","39,250","0,20%"\n',
        "Año,Mes,Valor\n2024,Enero,39.25\n",
        "Fecha,Moneda,Unidad,Cotización\n2024-01-02,USD,100,3925\n",
        "CURRENCY:Currency,TIME_PERIOD:Time,OBS_VALUE:Value\n"
        "UYU: Peso,2024-01-02,39.25\nPEN: Sol,2024-01-03,3.7\n",
    ],
)
def test_the_rate_is_found(read, file):
    found = read(file, "fx", pair="USD/UYU")
    assert (found["rate"], found.faults) == ([39.25], [])


@pytest.mark.parametrize(
    ("file", "keys", "cause"),
    [
        (IMF, {"base": "USD"}, "footnote"),
        (IMF, {"pair": "EUR/UYU"}, "all against USD"),
        (SDMX, {}, "power of ten"),
        ("Date,Currency,Rate\n2024-01-02,EUR,42\n2024-01-02,USD,39\n", {"pair": "EUR/USD"}, "both"),
        ("Date,US $ into Sterling\n2024-01-02,1.26\n", {"pair": "USD/GBP"}, "--pair GBP/USD"),
        ("Día;Ene;Feb;Mar\n1;877,1;932,6;969,9\n", {"pair": "USD/CLP"}, "a column a month"),
    ],
)
def test_a_rate_that_may_be_another_is_refused(read, file, keys, cause):
    with pytest.raises(Unreadable, match=cause):
        read(file, "fx", **keys)


def test_a_mapping_gives_the_lots_of_a_multiplier(read):
    found = read(SDMX, "fx", columns={"per": "UNIT_MULT"}, values={"per": {"2": 100}})
    assert found["rate"] == [39.25]


@pytest.mark.parametrize(
    ("file", "days"),
    [
        ("Date,SOFR O/N,SOFR 1Y6M,BD.CDN.2YR.DQ\n2024-01-02,5,5,5\n", [1, 540, 720]),
        ("Data;21 dias úteis;252 du\n15/01/2024;11;10\n", [30, 360]),
        ("Fecha;Plazo (años);Tasa\n15/01/2024;0,5;5\n15/01/2024;2;5\n", [180, 720]),
    ],
)
def test_terms_in_other_spellings(read, file, days):
    assert read(file, "curves", currency="USD", unit="percent")["tenor_days"] == days


def test_the_chosen_series_is_not_its_own_lot(read):
    file = "Fecha,Nominal,Real\n2024-01-02,10,11.5\n"
    assert read(file, "fx", pair="USD/GTQ", column="Nominal")["rate"] == [10]
