"""The Federal Reserve's noon rates (release H.10), from FRED."""

from datetime import date

from ...settings.messages import Message
from .failures import SpanTooLong, TryAgain
from .reply import Reply
from .service import Quota, Quote, Request, Series, Service, Span

_UNITS_PER_DOLLAR = {
    "BRL": "DEXBZUS",
    "CAD": "DEXCAUS",
    "CHF": "DEXSZUS",
    "CNY": "DEXCHUS",
    "DKK": "DEXDNUS",
    "HKD": "DEXHKUS",
    "INR": "DEXINUS",
    "JPY": "DEXJPUS",
    "KRW": "DEXKOUS",
    "LKR": "DEXSLUS",
    "MXN": "DEXMXUS",
    "MYR": "DEXMAUS",
    "NOK": "DEXNOUS",
    "SEK": "DEXSDUS",
    "SGD": "DEXSIUS",
    "THB": "DEXTHUS",
    "TWD": "DEXTAUS",
    "ZAR": "DEXSFUS",
}
_DOLLARS_PER_UNIT = {"AUD": "DEXUSAL", "EUR": "DEXUSEU", "GBP": "DEXUSUK", "NZD": "DEXUSNZ"}
_QUOTA = Quota(requests=120, seconds=60)


def _request(series: Series, span: Span, token: str) -> Request:
    return Request(
        f"?series_id={series.code}&file_type=json"
        f"&observation_start={span.first}&observation_end={span.last}&api_key={token}"
    )


def _read(series: Series, reply: Reply) -> list[Quote]:
    if reply.status == 429 and "retry-after" not in reply.headers:
        # The usual three further attempts then outlast its window.
        raise TryAgain(Message("key_over_quota"), _QUOTA.seconds / 3)
    reply.require_success("error_message")
    page = reply.json()
    observations = page["observations"]
    if int(page.get("count", 0)) > len(observations):
        raise SpanTooLong(Message("first_page_only"))
    return [Quote(date.fromisoformat(one["date"]), (str(one["value"]),)) for one in observations]


FRED = Service(
    publisher="FRED",
    address="https://api.stlouisfed.org/fred/series/observations",
    series={currency: Series("USD", currency, code) for currency, code in _UNITS_PER_DOLLAR.items()}
    | {currency: Series(currency, "USD", code) for currency, code in _DOLLARS_PER_UNIT.items()},
    request=_request,
    read=_read,
    first_day=date(1971, 1, 4),
    usual_currency="EUR",
    quota=_QUOTA,
    token_variable="FRED_API_KEY",
)
