"""The FIX rate and other prices in pesos, from the Banco de México's SIE."""

from datetime import date

from ...settings.messages import Message
from .failures import TryAgain
from .reply import Reply
from .service import Quota, Quote, Request, Series, Service, Span

_CODES = {
    "USD": "SF43718",
    "EUR": "SF46410",
    "GBP": "SF46407",
    "JPY": "SF46406",
    "CAD": "SF60632",
    "UDI": "SP68257",
}


def _request(series: Series, span: Span, token: str) -> Request:
    return Request(
        f"/{series.code}/datos/{span.first}/{span.last}",
        {"Bmx-Token": token, "Accept": "application/json"},
    )


def _read(series: Series, reply: Reply) -> list[Quote]:
    # A bad token and too many requests are both HTTP 400. Only this header tells them apart.
    blocked_for = reply.seconds_to_wait("bmx-secondstoreset")
    if reply.status in (400, 429) and blocked_for is not None:
        raise TryAgain(Message("token_over_quota"), blocked_for)
    reply.require_success("error", "mensaje")
    by_code = {found["idSerie"]: found for found in reply.json()["bmx"]["series"]}
    data = by_code[series.code].get("datos", [])
    return [Quote(_day(datum["fecha"]), (str(datum["dato"]),)) for datum in data]


def _day(label: str) -> date:
    day, month, year = label.split("/")
    return date.fromisoformat(f"{year}-{month}-{day}")


BANXICO = Service(
    publisher="Banxico",
    address="https://www.banxico.org.mx/SieAPIRest/service/v1/series",
    series={currency: Series(currency, "MXN", code) for currency, code in _CODES.items()},
    request=_request,
    read=_read,
    first_day=date(1993, 1, 1),  # when the new peso replaced 1,000 old ones
    quota=Quota(requests=200, seconds=300),
    token_variable="BANXICO_TOKEN",
)
