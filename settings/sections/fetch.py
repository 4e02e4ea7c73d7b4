"""`[fetch]`: the central banks' web services that feed the daily run."""

from typing import Annotated, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, field_validator, model_validator

from ..bounds import Number
from ..errors import suggestion
from .fields import Currency, Few, Several
from .section import Section, refuse_repeats

SOURCES = ("ecb", "bcrp", "banxico", "bcb", "bcu", "fred")
_LOOPBACK = ("localhost", "127.0.0.1", "::1")


def source_name(typed: str) -> str:
    name = typed.lower()
    if name not in SOURCES:
        raise ValueError(f'unknown source "{typed}": {suggestion(name, SOURCES)}')
    return name


def _plain_address(address: str) -> str:
    # Settings are stored with every run, so a secret in one would be too.
    if any(mark in address for mark in "@?#"):
        raise ValueError("an address may hold no user, password, query or fragment")
    parts = urlsplit(address)
    if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0:
        raise ValueError(f'"{address}" is not an address such as https://mirror.example/ecb')
    return address.rstrip("/")


class Source(Section):
    currencies: Annotated[Several[Currency], Field(min_length=1)] | None = None
    """What to fetch. By default the dollar (from FRED, the euro), and the bank's own currency if
    the service quotes it."""
    address: Annotated[str, AfterValidator(_plain_address)] | None = None
    """A mirror or gateway to call in place of the publisher's own address."""


class SourceWithToken(Source):
    @model_validator(mode="after")
    def _token_travels_encrypted(self) -> Self:
        parts = urlsplit(self.address or "")
        if parts.scheme == "http" and parts.hostname not in _LOOPBACK:
            raise ValueError("the token is sent to this address, so it must start with https://")
        return self


class Fetch(Section):
    sources: Few[Annotated[str, AfterValidator(source_name)]] = []
    """The services that the daily run fetches from: `ecb`, `bcrp`, `banxico`, `bcb`, `bcu`,
    `fred`."""
    history_years: Annotated[int, Number(1, 100)] = 10
    """How far back missing fixings are asked for."""
    recheck_days: Annotated[int, Number(0, 366)] = 10
    """A short gap is asked for again until the latest fixing is this many days past it. It then
    counts as a holiday."""
    timeout_seconds: Annotated[float, Number(0, 3600, above=True)] = 30
    """The longest wait for a connection, and for a reply."""
    attempts: Annotated[int, Number(1, 10)] = 4
    """How many times a request is sent, when its failure may pass."""
    backoff_seconds: Annotated[float, Number(0, 3600)] = 2
    """The wait before the second attempt. It doubles for each later one."""
    max_wait_seconds: Annotated[float, Number(0, 86400)] = 120
    """The longest wait between attempts. A service that asks for more counts as down."""
    max_reply_megabytes: Annotated[float, Number(0, 1000, above=True)] = 20
    """A larger reply is refused."""
    ecb: Source = Source()
    """The European Central Bank."""
    bcrp: Source = Source()
    """The Banco Central de Reserva del Perú."""
    banxico: SourceWithToken = SourceWithToken()
    """The Banco de México. Its token is read from `BANXICO_TOKEN`."""
    bcb: Source = Source()
    """The Banco Central do Brasil."""
    bcu: Source = Source()
    """The Banco Central del Uruguay."""
    fred: SourceWithToken = SourceWithToken()
    """The Federal Reserve's H.10 rates, through FRED. Its key is read from `FRED_API_KEY`."""

    @field_validator("sources")
    @classmethod
    def _sources_are_unique(cls, sources: list[str]) -> list[str]:
        refuse_repeats("source", sources)
        return sources

    def source(self, name: str) -> Source:
        return getattr(self, name)
