"""Telling people, through Prefect's notification blocks."""

import logging
import os
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any
from urllib.parse import quote, urlencode

from prefect.blocks.core import Block
from prefect.blocks.notifications import AppriseNotificationBlock, CustomWebhookNotificationBlock
from pydantic import SecretStr

from ..settings.errors import SettingsError
from ..settings.sections import Settings
from ..settings.sections.alerts import PASSWORD_VARIABLE, WEBHOOK_VARIABLE, Email

_LOGGERS_THAT_PRINT_ADDRESSES = ("httpx", "apprise")

log = logging.getLogger("descalce")


class SmtpNotification(AppriseNotificationBlock):
    """Email through the bank's own server. Prefect's block for email needs SendGrid."""

    _block_type_name = "descalce SMTP notification"


def check_channels(settings: Settings) -> None:
    """Refuse at start-up what would otherwise fail on the night that it matters."""
    for name, make in _channels(settings).items():
        try:
            block = make()
        except ValueError:
            raise SettingsError(f"[alerts]: {name} cannot be loaded from Prefect.") from None
        if not hasattr(block, "notify"):
            raise SettingsError(f"[alerts]: {name} is not a notification block.")


def channel_names(settings: Settings) -> list[str]:
    return [*_channels(settings)]


def send(settings: Settings, subject: str, body: str, to: Collection[str]) -> list[str]:
    """Send to these channels, and return those that are down, which stop nothing."""
    subject = (
        f"descalce, {settings.bank.name}: {subject}"
        if settings.bank.name
        else f"descalce: {subject}"
    )
    channels, down = _channels(settings), []
    for name in to:
        try:
            block = channels[name]()
            with _addresses_unlogged(), block.raise_on_failure():
                block.notify(body=body, subject=subject)
        except Exception as error:
            # Never the error's own text, which may quote the address and the secret in it.
            status = getattr(getattr(error, "response", None), "status_code", "")
            cause = error if isinstance(error, SettingsError) else type(error).__name__
            log.warning(f"The alert did not reach {name}: {cause} {status}".rstrip())
            down.append(name)
    return down


def _channels(settings: Settings) -> dict[str, Callable[[], Any]]:
    alerts = settings.alerts
    channels: dict[str, Callable[[], Any]] = {
        f"the block {name}": partial(Block.load, name) for name in alerts.blocks
    }
    if alerts.webhook:
        channels["the webhook"] = _webhook
    if alerts.email:
        channels["the mail server"] = partial(_mail, alerts.email)
    return channels


def _webhook() -> CustomWebhookNotificationBlock:
    if not (address := _secret(WEBHOOK_VARIABLE)).startswith(("http://", "https://")):
        raise SettingsError(f"[alerts]: {WEBHOOK_VARIABLE} must start with https:// or http://.")
    # Slack, Mattermost and Google Chat show `text`.
    payload = {"text": "{{subject}}\n{{body}}", "subject": "{{subject}}", "body": "{{body}}"}
    return CustomWebhookNotificationBlock(name="descalce", url=address, json_data=payload)  # type: ignore


def _mail(email: Email) -> SmtpNotification:
    login = ""
    if email.user:
        login = f"{quote(email.user, safe='')}:{quote(_secret(PASSWORD_VARIABLE), safe='')}@"
    scheme, mode = (
        ("mailto", "insecure") if email.security == "none" else ("mailtos", email.security)
    )
    options = {"smtp": email.host, "from": email.sender, "to": ",".join(email.to), "mode": mode}
    query = urlencode(options | {"format": "text"})
    return SmtpNotification(url=SecretStr(f"{scheme}://{login}{email.host}:{email.port}?{query}"))


def _secret(variable: str) -> str:
    if not (value := os.environ.get(variable)):
        raise SettingsError(f"[alerts] needs the environment variable {variable}.")
    return value


@contextmanager
def _addresses_unlogged() -> Iterator[None]:
    levels = {name: logging.getLogger(name).level for name in _LOGGERS_THAT_PRINT_ADDRESSES}
    for name in levels:
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        for name, level in levels.items():
            logging.getLogger(name).setLevel(level)
