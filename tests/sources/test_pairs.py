"""Which column is a pair, and which way up. A direction that is stated is used or refused."""

import pytest

from descalce.sources.journal import Unreadable
from descalce.sources.mapping import Mapping

DAY = "2025-06-16"


def file(header, *rates, title=""):
    return f"{title}\nDate;{header}\n{DAY};{';'.join(map(str, rates))}\n".lstrip()


def on_the_day(found):
    return {pair: rates[DAY] for pair, rates in found.items()}


@pytest.mark.parametrize(
    ("header", "code"),
    [
        ("1AUD dolar australijski", "AUD"),
        ("Dollar (CAD)", "CAD"),
        ("TWD dólar", "TWD"),
        ("dolar nowozelandzki", "NZD"),
        ("Dollar de Hong Kong", "HKD"),
        ("Kanadischer Dollar", "CAD"),
        ("Dólar de Taiwán", "TWD"),
        ("Trinidadian dollar", "TTD"),
        ("Brunei dollar", "BND"),
        ("Dollar jamaïcain", "JMD"),
        ("австралийский доллар", "AUD"),
    ],
)
def test_another_countrys_dollar_is_not_the_us_one(fixings, header, code):
    alone = file(f"{header};Euro", 2.4, 4.2)
    assert on_the_day(fixings(alone, quote="PLN")) == {f"{code}/PLN": 2.4, "EUR/PLN": 4.2}
    with pytest.raises(Unreadable, match="none of its series is USD/PLN"):
        fixings(alone, pair="USD/PLN")
    beside = file(f"{header};Dólar interbancario", 2.4, 3.7)
    assert on_the_day(fixings(beside, pair="USD/PLN")) == {"USD/PLN": 3.7}


@pytest.mark.parametrize("header", ["Dólar (UYU)", "UYU per dollar", "Pesos por dólar"])
def test_a_bare_dollar_beside_another_currency_is_the_us_one(fixings, header):
    assert on_the_day(fixings(file(f"{header};Euro", 40, 46), pair="USD/UYU")) == {"USD/UYU": 40}


@pytest.mark.parametrize(
    ("header", "pair"),
    [
        ("1.Unidad de fomento (UF)", "CLF/CLP"),
        ("CLF", "UF/CLP"),
        ("Unidad indexada", "UYI/UYU"),
        ("Valor de UDIS", "MXV/MXN"),
        ("Unidad de valor real", "COU/COP"),
        ("Valor UP (UP)", "UYW/UYU"),
        ("Índice UVA", "UVA/ARS"),
    ],
)
def test_an_indexed_unit_is_known_by_either_code(fixings, header, pair):
    assert on_the_day(fixings(file(f"Otra;{header}", 7.5, 6.5), pair=pair)) == {pair: 6.5}


def test_rows_of_an_indexed_unit_are_stored_under_the_code_that_was_asked_for(fixings):
    for header, cell in (("Moneda", "UF"), ("Par", "UF/CLP")):
        found = fixings(file(f"{header};Valor", cell, 39100.5), pair="CLF/CLP")
        assert on_the_day(found) == {"CLF/CLP": 39100.5}


def test_a_column_that_names_no_currency_is_not_taken_for_want_of_another(fixings):
    with pytest.raises(Unreadable, match="none of its series is USD/CLP"):
        fixings(file("UF;IVP", 39100.5, 40700.5), pair="USD/CLP")
    found = fixings(file("UF;Tipo de cambio", 39100.5, 940.5), pair="USD/CLP")
    assert on_the_day(found) == {"USD/CLP": 940.5}


@pytest.mark.parametrize(
    ("rate", "rival"),
    [
        ("NZD/USD exchange rate", "New Zealand dollar trade-weighted index"),
        ("NZD/USD exchange rate", "NZD turnover share"),
        ("USD per NZD", "NZD TWI"),
        ("NZ$1=USD", "Trade-weighted Index May 1970 = 100"),
        ("Tipo de cambio", "Índice del dólar"),
        ("NZDUSD", "NZD"),
        ("Spot", "USD nominal effective exchange rate"),
    ],
)
def test_an_index_does_not_rival_the_pair(fixings, rate, rival):
    found = fixings(file(f"{rival};{rate}", 69.1, 0.6), pair="NZD/USD")
    assert on_the_day(found) == {"NZD/USD": 0.6}


@pytest.mark.parametrize(
    ("header", "keys", "pairs"),
    [
        ("USD/ILS;JPY/ILS", {"quote": "ILS"}, ["USD/ILS", "JPY/ILS"]),
        ("AUD/USD;AUD/EUR", {"base": "AUD"}, ["AUD/USD", "AUD/EUR"]),
        ("ZARUSD;ZARGBP", {"quote": "ZAR"}, ["USD/ZAR", "GBP/ZAR"]),
        ("SEK_NOK;DKK_NOK", {"quote": "NOK"}, ["SEK/NOK", "DKK/NOK"]),
        ("USD/ILS;EUR/USD", {"quote": "ILS"}, ["USD/ILS"]),
        ("Dólar en pesos uruguayos;Euro (UYU)", {"quote": "UYU"}, ["USD/UYU", "EUR/UYU"]),
    ],
)
def test_a_shared_side_settles_the_headers(fixings, header, keys, pairs):
    assert on_the_day(fixings(file(header, 3.5, 2.5), **keys)) == dict(
        zip(pairs, [3.5, 2.5], strict=False)
    )


@pytest.mark.parametrize(
    ("text", "keys", "cause"),
    [
        (file("USD/ILS", 0.285), {"base": "ILS"}, '"USD/ILS" and --base ILS disagree'),
        (file("EUR/CZK", 24.5), {"quote": "EUR"}, "--quote EUR disagree"),
        (file("UYU per USD", 40), {"base": "UYU"}, "disagree"),
        (file("AUD/USD;JPY/AUD", 0.6, 0.01), {"base": "AUD"}, '"JPY/AUD" and --base'),
        (file("USD/ILS", 3.5), {"quote": "PLN"}, "none of its series has PLN"),
        (file("UYU/USD", 40), {"base": "UYU"}, "may be the price of one"),
        (file("Rate", 40), {"pair": "USD/UYU", "base": "EUR"}, "--base EUR disagree"),
        (file("Rate", 40), {"base": "USD", "quote": "USD"}, "both given as USD"),
        (file("Pair;Rate", "USD/ILS", 3.5), {"base": "ILS"}, "line 2 has ILS as its quote"),
        (file("Base;Quote;Rate", "USD", "ILS", 3.5), {"quote": "PLN"}, "no row is"),
        (file("1 AUD;1 EUR", 2.4, 4.2), {"base": "PLN"}, "price of AUD"),
        (file("100 JPY / DZD", 90.2), {"pair": "DZD/JPY"}, "--pair JPY/DZD"),
        (file("JPY100", 90.2), {"pair": "USD/JPY"}, "JPY100"),
        (file("Currency;Rate", "100 JPY", 2.5), {"base": "PLN"}, "100 JPY"),
        (file("Currency;Units per EUR", "CZK", 24.5), {"quote": "EUR"}, "price of EUR"),
        (file("CZK;PLN", 24.5, 4.2, title="Units per euro"), {"quote": "EUR"}, "Units per euro"),
        (file("Valor", 3.7, title="Soles por dólar"), {"pair": "PEN/USD"}, "--pair USD/PEN"),
        (file("Kurs", 4.2, title="1 EUR = … PLN"), {"pair": "PLN/EUR"}, "--pair EUR/PLN"),
        (file("USD in AUD", 1.5), {"pair": "AUD/USD"}, "--pair USD/AUD"),
        (file("Australian Dollars to One U.S. Dollar", 1.5), {"pair": "AUD/USD"}, "--pair USD/AUD"),
        (file("USD;CZK", 1.1, 24.5, title="Base currency: EUR"), {"base": "PLN"}, "--base EUR"),
        (file("GBP;CZK", 0.8, 24.5, title="Units per euro"), {"pair": "USD/CZK"}, "--base EUR"),
        (file("Rate", 3.7, title="USD/PEN, daily"), {"pair": "EUR/PEN"}, "titled"),
    ],
)
def test_a_direction_that_the_file_or_another_option_contradicts(fixings, text, keys, cause):
    with pytest.raises(Unreadable, match=cause):
        fixings(text, **keys)


@pytest.mark.parametrize(
    "title",
    [
        "Cotizaciones por día (pesos uruguayos)",
        "Publicado por el Banco Central, en pesos uruguayos",
        "Pesos por dólar",
        "Pesos uruguayos por unidad de moneda extranjera",
    ],
)
def test_a_title_that_states_no_other_direction(fixings, title):
    found = fixings(file("Dólar;Euro", 40, 46, title=title), quote="UYU")
    assert on_the_day(found) == {"USD/UYU": 40, "EUR/UYU": 46}


def test_the_brazilian_real_is_no_real_exchange_rate(fixings):
    found = fixings(file("Câmbio real/dólar;Câmbio real/euro", 5.5, 6.4), pair="USD/BRL")
    assert on_the_day(found) == {"USD/BRL": 5.5}


def test_a_pair_on_the_command_line_overrules_the_mappings_shared_side():
    assert Mapping(quote="UYU").with_options(pair="EUR/USD").quote is None
