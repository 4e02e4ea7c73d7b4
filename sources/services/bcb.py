"""The closing PTAX rates, from the Banco Central do Brasil's OData service."""

from datetime import date

from ...settings.messages import Message
from .failures import SpanTooLong
from .reply import Reply
from .service import Quote, Request, Series, Service, Span

_CURRENCIES = ("AUD", "CAD", "CHF", "DKK", "EUR", "GBP", "JPY", "NOK", "SEK", "USD")
_CLOSING_BULLETINS = ("Fechamento", "Fechamento PTAX")


def _request(series: Series, span: Span, token: str) -> Request:
    return Request(
        "/CotacaoMoedaPeriodo(moeda=@moeda,dataInicial=@dataInicial,"
        f"dataFinalCotacao=@dataFinalCotacao)?@moeda='{series.code}'"
        f"&@dataInicial='{span.first:%m-%d-%Y}'&@dataFinalCotacao='{span.last:%m-%d-%Y}'"
        "&$filter=tipoBoletim%20eq%20'Fechamento'&$format=json"
    )


def _read(series: Series, reply: Reply) -> list[Quote]:
    if reply.status == 406:
        raise SpanTooLong(Message("too_many_days"))
    reply.require_success("message")
    page = reply.json()
    if "@odata.nextLink" in page:
        raise SpanTooLong(Message("first_page_only"))
    return [
        Quote(
            date.fromisoformat(bulletin["dataHoraCotacao"][:10]),
            (str(bulletin["cotacaoCompra"]), str(bulletin["cotacaoVenda"])),
        )
        for bulletin in sorted(page["value"], key=lambda bulletin: bulletin["dataHoraCotacao"])
        if bulletin["tipoBoletim"] in _CLOSING_BULLETINS
    ]


BCB = Service(
    publisher="BCB",
    address="https://olinda.bcb.gov.br/olinda/servico/PTAX/versao/v1/odata",
    series={currency: Series(currency, "BRL", currency) for currency in _CURRENCIES},
    request=_request,
    read=_read,
    first_day=date(1994, 7, 1),  # earlier rates are in the currencies before the real
    longest_span_days=3650,
)
