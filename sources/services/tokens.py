"""Reading a service's token from the environment, and keeping it out of everything else."""

import logging
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager

from ...settings.messages import Message
from .failures import TokenMissing
from .service import Service

# No URL or JSON escapes these, so a token has one spelling; and it is too long to occur by chance.
_TOKEN = re.compile(r"[A-Za-z0-9._~-]{8,}")
# The first logs each URL, and the second each reply's headers.
_LIBRARY_LOGS = ("httpx", "httpcore.http11")


def read_token(service: Service) -> str:
    """Return the token, or nothing for a service that needs none."""
    if service.token_variable is None:
        return ""
    token = os.environ.get(service.token_variable, "").strip()
    if not token:
        raise TokenMissing(
            Message("token_missing", publisher=service.publisher, name=service.token_variable)
        )
    if not _TOKEN.fullmatch(token):
        raise TokenMissing(
            Message("token_malformed", publisher=service.publisher, name=service.token_variable)
        )
    return token


def without_token(text: str, token: str) -> str:
    return text.replace(token, "[token]") if token else text


@contextmanager
def hidden_from_logs(token: str) -> Iterator[None]:
    def hide(record: logging.LogRecord) -> bool:
        record.msg, record.args = without_token(record.getMessage(), token), ()
        return True

    logs = [logging.getLogger(name) for name in _LIBRARY_LOGS]
    for library_log in logs:
        library_log.addFilter(hide)
    try:
        yield
    finally:
        for library_log in logs:
            library_log.removeFilter(hide)
