"""The European Central Bank's euro reference rates, from its SDMX service."""

import csv
from datetime import date

from ...settings.messages import Message
from .failures import TryAgain
from .reply import Reply
from .service import Quote, Request, Series, Service, Span

_CURRENCIES = (
    *("AUD", "BGN", "BRL", "CAD", "CHF", "CNY", "CZK", "DKK", "GBP", "HKD", "HRK", "HUF"),
    *("IDR", "ILS", "INR", "ISK", "JPY", "KRW", "MXN", "MYR", "NOK", "NZD", "PHP", "PLN"),
    *("RON", "RUB", "SEK", "SGD", "THB", "TRY", "USD", "ZAR"),
)


def _request(series: Series, span: Span, token: str) -> Request:
    return Request(f"/{series.code}?format=csvdata&startPeriod={span.first}&endPeriod={span.last}")


def _read(series: Series, reply: Reply) -> list[Quote]:
    # 404 is its word for "no results". A 404 web page is a wrong address.
    if reply.status == 404 and not reply.is_web_page:
        return []
    reply.require_success("detail")
    table = csv.DictReader(reply.text.splitlines())
    if table.fieldnames and "OBS_VALUE" not in table.fieldnames:
        raise ValueError("it has no column OBS_VALUE")
    rows = list(table)
    if any(None in row.values() for row in rows):
        raise TryAgain(Message("reply_cut_short"))
    ours = [row for row in rows if row["CURRENCY"] == series.quote]
    if rows and not ours:
        raise ValueError("it is about another currency")
    return [Quote(date.fromisoformat(row["TIME_PERIOD"]), (row["OBS_VALUE"],)) for row in ours]


ECB = Service(
    publisher="ECB",
    address="https://data-api.ecb.europa.eu/service/data/EXR",
    series={code: Series("EUR", code, f"D.{code}.EUR.SP00.A") for code in _CURRENCIES},
    request=_request,
    read=_read,
    first_day=date(1999, 1, 4),
)
