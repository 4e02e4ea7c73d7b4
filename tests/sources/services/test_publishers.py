"""Each publisher's layout, and its own ways of saying no."""

import json
from datetime import date

import pytest
from central_banks import Answer, bcu_reply, weekdays

from descalce.settings.errors import DataRefused
from descalce.settings.sections.fetch import SOURCES
from descalce.sources.services import SERVICES
from descalce.sources.services.failures import ServiceFailed
from descalce.sources.services.prices import rate_of
from descalce.sources.services.reply import Reply
from descalce.sources.services.service import Series, Span

MONDAY, TUESDAY, WEDNESDAY, THURSDAY, FRIDAY = WEEK = weekdays(date(2025, 9, 1), date(2025, 9, 5))


def rates(download):
    assert download.failures == []
    return {fixing.day: fixing.rate for fixing in download.fixings}


def test_settings_have_a_section_for_every_service():
    assert tuple(SERVICES) == SOURCES


@pytest.mark.parametrize(
    ("source", "currency", "code", "price", "unpublished", "pair", "rate", "is_mid"),
    [
        ("ecb", "USD", "D.USD.EUR.SP00.A", 1.17, "", "EUR/USD", 1.17, False),
        ("bcrp", "USD", "PD04639PD-PD04640PD", (3.53, 3.54), (3.5, "n.d."), "USD/PEN", 3.535, True),
        ("banxico", "USD", "SF43718", 18.65, "N/E", "USD/MXN", 18.65, False),
        ("bcb", "EUR", "EUR", (6.3601, 6.3619), None, "EUR/BRL", 6.361, True),
        ("bcu", "USD", "2225", (39.9, 40.1), "", "USD/UYU", 40, True),
        ("bcu", "UI", "9800", 6.38, "", "UI/UYU", 6.38, True),
        ("fred", "MXN", "DEXMXUS", 18.7, ".", "USD/MXN", 18.7, False),
        ("fred", "GBP", "DEXUSUK", 1.35, ".", "GBP/USD", 1.35, False),
    ],
)
def test_a_quote_becomes_a_fixing_the_right_way_round(
    central_banks, ask, source, currency, code, price, unpublished, pair, rate, is_mid
):
    central_banks.publish(source, code, {TUESDAY: price, WEDNESDAY: unpublished})
    download = ask(source, currency)
    assert [(f.series.pair, f.day, f.rate, f.is_mid) for f in download.fixings] == [
        (pair, TUESDAY, rate, is_mid)
    ]
    assert download.set_aside == download.failures == []


def test_the_direction_of_each_fred_series_follows_its_name():
    for series in SERVICES["fred"].series.values():
        assert (series.quote == "USD") == series.code.startswith("DEXUS")
        assert (series.base == "USD") == series.code.endswith("US")


@pytest.mark.parametrize("source", SOURCES)
def test_days_with_no_fixing_are_no_failure(central_banks, ask, source):
    assert rates(ask(source)) == {}
    assert len(central_banks.asked) == 1


@pytest.mark.parametrize(
    ("source", "file", "series", "quotes", "first"),
    [
        ("ecb", "ecb_sdmx_csv_trimmed.csv", "AUD", 22, (date(2026, 2, 17), 1.6776)),
        ("banxico", "banxico_sie_5series.json", "USD", 10, (date(2026, 3, 2), 17.3485)),
        ("banxico", "banxico_sie_5series.json", "JPY", 10, (date(2026, 3, 2), 0.1105)),
        ("bcb", "bcb_ptax_odata_usd.json", "USD", 5, (date(2026, 3, 2), 5.1998)),
        ("bcu", "bcu_soap_usd.xml", "USD", 3, (date(2026, 3, 27), 40.56)),
        ("fred", "fred_DEXMXUS.json", "MXN", 10, (date(2026, 3, 2), 17.3667)),
        ("bcrp", "bcrp_PD04638PD.json", None, 11, (date(2026, 10, 15), 3.42821428571429)),
    ],
)
def test_recorded_replies(real_data, source, file, series, quotes, first):
    service = SERVICES[source]
    series = service.series[series] if series else Series("USD", "PEN", "PD04638PD")
    read = service.read(series, Reply(200, (real_data / "api" / file).read_text("utf-8")))
    assert len(read) == quotes
    assert (read[0].day, rate_of(read[0].prices)) == first


def test_bcrp_dates_in_every_month_and_both_centuries(central_banks, ask):
    span = Span(date(1999, 7, 1), date(2000, 6, 30))
    published = dict.fromkeys(weekdays(*span), 3.5)
    central_banks.publish("bcrp", "PD04639PD-PD04640PD", published)
    assert rates(ask("bcrp", spans=[span])) == published


def test_bcb_takes_the_last_closing_bulletin_of_a_day(central_banks, ask):
    bulletins = [
        {
            "cotacaoCompra": rate,
            "cotacaoVenda": rate,
            "dataHoraCotacao": f"{MONDAY} {time}",
            "tipoBoletim": kind,
        }
        for rate, time, kind in [
            (5.3, "14:00", "Fechamento"),
            (5.2, "13:00", "Fechamento"),
            (5.9, "15:00", "Intermediário"),
        ]
    ]
    central_banks.answer_next("bcb", Answer(json.dumps({"value": bulletins})))
    download = ask("bcb")
    assert rates(download) == {MONDAY: 5.3}
    assert [quote.value for quote in download.set_aside] == ["5.2"]


@pytest.mark.parametrize(
    ("source", "code", "span"),
    [
        ("bcu", "2225", Span(date(2025, 1, 1), date(2025, 4, 30))),
        ("bcb", "USD", Span(date(2010, 1, 1), date(2025, 4, 30))),
    ],
)
def test_too_many_days_are_asked_for_by_halves(central_banks, ask, source, code, span):
    central_banks.bcu_longest_days = 31
    published = dict.fromkeys(weekdays(*span), 40)
    central_banks.publish(source, code, published)
    assert rates(ask(source, spans=[span])) == published
    assert len(central_banks.asked) == {"bcu": 7, "bcb": 3}[source]


def soap_fault(code):
    return Answer(
        '<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body><s:Fault>'
        f"<faultcode>s:{code}</faultcode><faultstring>Mal pedido</faultstring>"
        "</s:Fault></s:Body></s:Envelope>",
        500,
    )


OTHER_CURRENCY = "<datoscotizaciones.dato><Moneda>1111</Moneda></datoscotizaciones.dato>"
ONE_SIDE = '{"periods": [{"name": "01.Set.25", "values": ["3.5"]}]}'


@pytest.mark.parametrize(
    ("source", "answer", "kind", "words"),
    [
        ("ecb", Answer("Syntax error", 400), ServiceFailed, "HTTP 400: Syntax error"),
        ("ecb", Answer("<html>Not Found</html>", 404), ServiceFailed, "HTTP 404"),
        ("ecb", Answer("", 501), ServiceFailed, "HTTP 501"),
        ("ecb", Answer("Hello"), DataRefused, "no column OBS_VALUE"),
        ("ecb", Answer("CURRENCY,OBS_VALUE\nJPY,170"), DataRefused, "another currency"),
        ("bcrp", Answer(ONE_SIDE), DataRefused, "lacks one of the series"),
        ("bcrp", Answer("[]"), DataRefused, "not in the known layout"),
        ("banxico", Answer('{"error": {"mensaje": "Token malo"}}', 400), ServiceFailed, ": Token"),
        ("banxico", Answer('{"bmx": {"series": []}}'), DataRefused, "'SF43718' was not found"),
        ("bcb", Answer("{}", 406), ServiceFailed, "HTTP 406"),
        ("bcb", Answer('{"value": [], "@odata.nextLink": ""}'), ServiceFailed, "first page"),
        ("bcu", bcu_reply(error=101, message="No existe"), ServiceFailed, "error 101: No existe"),
        ("bcu", soap_fault("Client"), ServiceFailed, "SOAP fault: Mal pedido"),
        ("bcu", bcu_reply(OTHER_CURRENCY), DataRefused, "another currency"),
        ("bcu", Answer('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'), DataRefused, "DTD"),
        ("fred", Answer('{"error_message": "No series"}', 400), ServiceFailed, "400: No series"),
        ("fred", Answer('{"count": 5, "observations": []}'), ServiceFailed, "first page"),
    ],
)
def test_what_cannot_succeed_is_not_sent_again(central_banks, ask, source, answer, kind, words):
    central_banks.answer_next(source, answer)
    (failure,) = ask(source).failures
    assert isinstance(failure, kind)
    assert words in str(failure)
    assert len(central_banks.asked) == 1


@pytest.mark.parametrize(
    "answer", [bcu_reply(error=106), bcu_reply(error=107), soap_fault("Server"), Answer("<a><b>")]
)
def test_bcu_is_asked_again_when_it_is_unavailable(central_banks, ask, answer):
    central_banks.publish("bcu", "2225", {MONDAY: 40})
    central_banks.answer_next("bcu", answer)
    assert rates(ask("bcu")) == {MONDAY: 40}


@pytest.mark.parametrize(
    ("price", "reason"),
    [
        ("40,5", "is not a number"),
        ("inf", "is not a number"),
        ("1e999", "is not a number"),
        (0, "is not above zero"),
        ((-40, 40), "is not above zero"),
        ((11.9, 1.905), "too far apart"),
    ],
)
def test_a_bad_quote_is_set_aside_with_its_reason(central_banks, ask, price, reason):
    central_banks.publish("bcu", "2225", {MONDAY: price, TUESDAY: 40})
    download = ask("bcu")
    assert rates(download) == {TUESDAY: 40}
    (quote,) = download.set_aside
    assert quote.reason.startswith("USD/UYU on 2025-09-01")
    assert reason in quote.reason


def test_a_reply_of_bad_quotes_is_refused_and_later_days_still_come(central_banks, ask):
    later = date(2025, 12, 1)
    central_banks.publish("bcu", "2225", dict.fromkeys(WEEK, "40,5") | {FRIDAY: 40, later: 41})
    download = ask("bcu", spans=[Span(MONDAY, FRIDAY), Span(later, later)])
    assert [fixing.day for fixing in download.fixings] == [later]
    (failure,) = download.failures
    assert isinstance(failure, DataRefused)
    assert "4 of 5 quotes are invalid" in str(failure)
