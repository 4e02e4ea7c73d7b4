"""A service's answer, and the failures that all services have in common."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any

from ...settings.messages import Message
from .failures import ServiceFailed, TryAgain

_MAY_PASS = {408, 425, 429, 500, 502, 503, 504}
_WEB_PAGE = re.compile(r"<(!doctype html|html|head|body|script)[\s>]", re.IGNORECASE)
_LONGEST_EXCERPT = 200


@dataclass(frozen=True)
class Reply:
    status: int
    text: str
    headers: Mapping[str, str] = field(default_factory=dict)
    """With names in lower case."""

    @property
    def is_web_page(self) -> bool:
        return _WEB_PAGE.search(self.text[:2000]) is not None

    def require_success(self, *explanation_keys: str) -> None:
        """Raise unless this is data. The keys lead to the message in an error's JSON."""
        if self.status == 200:
            if self.is_web_page:
                raise TryAgain(Message("reply_is_web_page"))
            return
        if 300 <= self.status < 400:
            # Following it would hand the token to whichever host it names.
            raise ServiceFailed(Message("http_redirection", status=self.status))
        cause = Message("http_status", status=self.status)
        if explanation := self._explanation(explanation_keys):
            cause = Message("http_error", status=self.status, explanation=explanation)
        if self.status in _MAY_PASS:
            raise TryAgain(cause, self.seconds_to_wait("retry-after"))
        raise ServiceFailed(cause)

    def json(self) -> Any:
        """Parse the body, with its numbers left as written."""
        try:
            return json.loads(self.text, parse_float=str, parse_int=str)
        except ValueError:
            raise TryAgain(Message("reply_malformed", format="JSON")) from None

    def seconds_to_wait(self, header: str) -> float | None:
        """Read a header that holds either seconds or an HTTP date."""
        value = self.headers.get(header, "")
        if re.fullmatch(r"[0-9]+(\.[0-9]+)?", value):
            return float(value)
        with suppress(ValueError, TypeError):
            return max(0.0, (parsedate_to_datetime(value) - datetime.now(UTC)).total_seconds())
        return None

    def _explanation(self, keys: tuple[str, ...]) -> str:
        if self.is_web_page:
            return ""
        with suppress(ValueError, LookupError, TypeError):
            found = json.loads(self.text)
            for key in keys:
                found = found[key]
            return excerpt(str(found))
        return excerpt(self.text)


def excerpt(text: str) -> str:
    """Return a service's words as one short line that is safe to print."""
    line = " ".join("".join(c if c.isprintable() else " " for c in text[:2000]).split())
    return line if len(line) <= _LONGEST_EXCERPT else f"{line[:_LONGEST_EXCERPT]}…"
