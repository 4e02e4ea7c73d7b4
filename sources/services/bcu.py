"""Closing rates and indexed units, from the Banco Central del Uruguay's SOAP service."""

from datetime import date
from xml.etree import ElementTree

from ...settings.messages import Message
from .failures import ServiceFailed, SpanTooLong, TryAgain
from .reply import Reply, excerpt
from .service import Quote, Request, Series, Service, Span

_CODES = {
    "USD": "2225",
    "EUR": "1111",
    "ARS": "501",
    "BRL": "1001",
    "CAD": "2309",
    "CHF": "5900",
    "CNY": "4150",
    "GBP": "2700",
    "JPY": "3600",
    "UI": "9800",
    "UP": "9700",
    "UR": "9900",
}
_NO_FIXINGS = "100"
_FAILURES = {"104": SpanTooLong, "106": TryAgain, "107": TryAgain}
_HEADERS = {
    "Content-Type": "text/xml; charset=utf-8",
    "SOAPAction": "Cotizaaction/AWSBCUCOTIZACIONES.Execute",
}
_ENVELOPE = """<?xml version="1.0" encoding="utf-8"?>
<soapenv:Envelope xmlns:soapenv="http://schemas.xmlsoap.org/soap/envelope/" xmlns:cot="Cotiza">
  <soapenv:Body>
    <cot:wsbcucotizaciones.Execute>
      <cot:Entrada>
        <cot:Moneda><cot:item>{code}</cot:item></cot:Moneda>
        <cot:FechaDesde>{span.first}</cot:FechaDesde>
        <cot:FechaHasta>{span.last}</cot:FechaHasta>
        <cot:Grupo>0</cot:Grupo>
      </cot:Entrada>
    </cot:wsbcucotizaciones.Execute>
  </soapenv:Body>
</soapenv:Envelope>"""


def _request(series: Series, span: Span, token: str) -> Request:
    return Request(headers=_HEADERS, body=_ENVELOPE.format(code=series.code, span=span))


def _read(series: Series, reply: Reply) -> list[Quote]:
    # SOAP sends a fault with HTTP 500, which would otherwise be tried again whoever is to blame.
    if "faultcode>" not in reply.text:
        reply.require_success()
    envelope = _envelope(reply.text)
    if (fault := envelope.find(".//{*}Fault")) is not None:
        kind = TryAgain if "Server" in _text(fault, "faultcode") else ServiceFailed
        raise kind(f"SOAP fault: {excerpt(_text(fault, 'faultstring'))}")

    error = _text(envelope, "codigoerror")
    if error == _NO_FIXINGS:
        return []
    if (_text(envelope, "status"), error) != ("1", "0"):
        kind = _FAILURES.get(error, ServiceFailed)
        raise kind(excerpt(f"error {error}: {_text(envelope, 'mensaje')}"))

    data = envelope.findall(".//{*}datoscotizaciones.dato")
    # By number, because its CodigoISO is no ISO code: the dollar's is "DLS.".
    if any(int(_text(datum, "Moneda")) != int(series.code) for datum in data):
        raise ValueError("it is about another currency")
    return [
        Quote(date.fromisoformat(_text(datum, "Fecha")), (_text(datum, "TCC"), _text(datum, "TCV")))
        for datum in data
    ]


def _envelope(text: str) -> ElementTree.Element:
    # SOAP allows no DTD, and entities in one can expand without bound.
    if "<!DOCTYPE" in text:
        raise ValueError("it declares a DTD")
    try:
        return ElementTree.fromstring(text)
    except ElementTree.ParseError:
        raise TryAgain(Message("reply_malformed", format="XML")) from None


def _text(parent: ElementTree.Element, tag: str) -> str:
    found = parent.findtext(f".//{{*}}{tag}")
    if found is None:
        raise KeyError(tag)
    return found.strip()


BCU = Service(
    publisher="BCU",
    address="https://cotizaciones.bcu.gub.uy/wscotizaciones/servlet/awsbcucotizaciones",
    series={currency: Series(currency, "UYU", code) for currency, code in _CODES.items()},
    request=_request,
    read=_read,
    first_day=date(2000, 1, 3),
    longest_span_days=365,
)
