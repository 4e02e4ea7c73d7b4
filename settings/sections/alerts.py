"""`[alerts]`: who hears of a scheduled run's failure, late inputs and breached limits.

Settings are stored with every run, so secrets come from the environment instead.
"""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from ..bounds import Number
from .fields import Few, Several
from .section import Section

WEBHOOK_VARIABLE = "DESCALCE_WEBHOOK_URL"
PASSWORD_VARIABLE = "DESCALCE_SMTP_PASSWORD"


def _mailbox(address: str) -> str:
    name, _, domain = address.partition("@")
    if not name or not domain or any(mark in address for mark in " ,;:/"):
        raise ValueError("give one address, such as risk@bank.example")
    return address


def _host(name: str) -> str:
    if not name or any(mark in name for mark in " @:/?#"):
        raise ValueError("give a host's name alone, such as smtp.bank.example")
    return name


def _block_name(name: str) -> str:
    if name.count("/") != 1 or not all(name.split("/")):
        raise ValueError("give a block's type and name, such as slack-webhook/risk")
    return name


Mailbox = Annotated[str, AfterValidator(_mailbox)]


class Email(Section):
    to: Annotated[Several[Mailbox], Field(min_length=1)]
    """Who gets the alerts."""
    sender: Mailbox
    """Whom they come from."""
    host: Annotated[str, AfterValidator(_host)]
    """The mail server."""
    port: Annotated[int, Number(1, 65535)] = 587
    """Its port."""
    security: Literal["starttls", "ssl", "none"] = "starttls"
    """How the connection is encrypted."""
    user: str | None = None
    """The account to log in with. Its password is read from `DESCALCE_SMTP_PASSWORD`."""

    @model_validator(mode="after")
    def _password_travels_encrypted(self) -> Self:
        if self.user and self.security == "none" and self.host not in ("localhost", "127.0.0.1"):
            raise ValueError('a password is sent to this host, so security cannot be "none"')
        return self


class Alerts(Section):
    webhook: bool = False
    """Whether to post alerts as JSON to the address in `DESCALCE_WEBHOOK_URL`."""
    email: Email | None = None
    """Where to mail them."""
    blocks: Few[Annotated[str, AfterValidator(_block_name)]] = []
    """Notification blocks saved in the Prefect server, such as `slack-webhook/risk`."""
