"""The banking system's closing rates (SBS), from the Banco Central de Reserva del Perú."""

from datetime import date

from .reply import Reply
from .service import Quote, Request, Series, Service, Span

_MONTH_NAMES = ("Ene", "Feb", "Mar", "Abr", "May", "Jun", "Jul", "Ago", "Set", "Oct", "Nov", "Dic")
_MONTHS = {name: number for number, name in enumerate(_MONTH_NAMES, 1)} | {"Sep": 9}


def _request(series: Series, span: Span, token: str) -> Request:
    return Request(f"/{series.code}/json/{span.first}/{span.last}/esp")


def _read(series: Series, reply: Reply) -> list[Quote]:
    reply.require_success()
    periods = reply.json()["periods"]
    # It leaves out a series without a word, and one side alone would pass for the mid.
    asked = len(series.code.split("-"))
    if any(len(period["values"]) != asked for period in periods):
        raise ValueError(f"it lacks one of the series {series.code}")
    return [Quote(_day(period["name"]), tuple(map(str, period["values"]))) for period in periods]


def _day(label: str) -> date:
    """Read `02.Ene.97`."""
    day, month, short_year = label.split(".")
    year = int(short_year)
    return date(year + (1900 if year >= 90 else 2000), _MONTHS[month], int(day))


BCRP = Service(
    publisher="BCRP",
    address="https://estadisticas.bcrp.gob.pe/estadisticas/series/api",
    series={
        "USD": Series("USD", "PEN", "PD04639PD-PD04640PD"),
        "EUR": Series("EUR", "PEN", "PD04647PD-PD04648PD"),
    },
    request=_request,
    read=_read,
    first_day=date(1997, 1, 2),
)
