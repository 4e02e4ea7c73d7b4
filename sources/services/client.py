"""Calling a service: time-outs, quotas, retries and the bound on a reply's size."""

import csv
import logging
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from time import monotonic, sleep
from typing import NoReturn, cast

import httpx
from tenacity import RetryCallState, Retrying, retry_if_exception_type, wait_exponential

from ...settings.errors import DataRefused
from ...settings.messages import Message
from ...settings.sections.fetch import Fetch
from .failures import ServiceDown, SpanTooLong, TryAgain
from .reply import Reply, excerpt
from .service import Quote, Request, Series, Service, Span
from .tokens import hidden_from_logs, read_token, without_token

log = logging.getLogger("descalce")

_SHORTEST_LIMIT_DAYS = 31
"""No service allows fewer, so a shorter request that is refused has some other fault."""


@contextmanager
def connected(service: Service, settings: Fetch) -> Iterator["Client"]:
    token = read_token(service)
    try:
        http = httpx.Client(timeout=settings.timeout_seconds, headers={"User-Agent": "descalce"})
    except (OSError, ValueError, ImportError, httpx.InvalidURL) as error:
        # Its message may quote the proxy's address, with the password in it.
        raise ServiceDown(
            Message("proxy_unusable", publisher=service.publisher, error=type(error).__name__)
        ) from None
    with http, hidden_from_logs(token):
        yield Client(service, settings, http, token)


class Client:
    """Errors are raised `from None`, because those of httpx can hold the URL and its token."""

    def __init__(self, service: Service, settings: Fetch, http: httpx.Client, token: str) -> None:
        self._service = service
        self._settings = settings
        self._http = http
        self._token = token
        self._address = settings.source(service.name).address or service.address
        self._sent_at: deque[float] = deque()

    def quotes(self, series: Series, span: Span) -> list[Quote]:
        """Return the quotes of these days, asking by halves if the service wants fewer at once."""
        try:
            return [quote for quote in self._with_retries(series, span) if span.covers(quote.day)]
        except SpanTooLong:
            if span.days <= _SHORTEST_LIMIT_DAYS:
                raise
        middle = span.first + timedelta(span.days // 2)
        halves = Span(span.first, middle - timedelta(1)), Span(middle, span.last)
        return [quote for half in halves for quote in self.quotes(series, half)]

    def _with_retries(self, series: Series, span: Span) -> list[Quote]:
        request = self._service.request(series, span, self._token)
        settings = self._settings
        backoff = wait_exponential(settings.backoff_seconds, max=settings.max_wait_seconds)
        retrying = Retrying(
            retry=retry_if_exception_type(TryAgain),
            wait=lambda state: max(backoff(state), _failure_in(state).seconds or 0),
            stop=lambda state: (
                state.attempt_number == settings.attempts or self._asks_too_long_a_wait(state)
            ),
            before_sleep=self._log_retry,
            retry_error_callback=self._give_up,
            sleep=sleep,
        )
        return retrying(lambda: self._read(series, self._send(request)))

    def _asks_too_long_a_wait(self, state: RetryCallState) -> bool:
        return state.upcoming_sleep > self._settings.max_wait_seconds

    def _log_retry(self, state: RetryCallState) -> None:
        publisher, seconds = self._service.publisher, state.upcoming_sleep
        log.info("%s: %s; trying again in %g s", publisher, _failure_in(state), seconds)

    def _give_up(self, state: RetryCallState) -> NoReturn:
        failure, attempts = _failure_in(state), state.attempt_number
        if self._asks_too_long_a_wait(state):
            why = Message("wait_too_long", cause=failure, seconds=state.upcoming_sleep)
            raise ServiceDown(why) from None
        tried = Message("after_attempts", cause=failure, attempts=attempts)
        raise ServiceDown(tried if attempts > 1 else str(failure)) from None

    def _read(self, series: Series, reply: Reply) -> list[Quote]:
        try:
            return self._service.read(series, reply)
        except (LookupError, TypeError, ValueError, AttributeError, csv.Error) as error:
            cause = f"{error} was not found" if isinstance(error, KeyError) else str(error)
            raise DataRefused(Message("reply_in_unknown_layout", cause=excerpt(cause))) from None

    def _send(self, request: Request) -> Reply:
        self._keep_within_quota()
        deadline = monotonic() + self._settings.timeout_seconds
        try:
            with self._http.stream(
                "GET" if request.body is None else "POST",
                self._address + request.path,
                headers=request.headers,
                content=request.body,
            ) as response:
                text = self._body(response, deadline).decode("utf-8-sig", errors="replace")
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise self._failure(error) from None
        # An error page may quote the request.
        return Reply(response.status_code, without_token(text, self._token), dict(response.headers))

    def _body(self, response: httpx.Response, deadline: float) -> bytearray:
        megabytes = self._settings.max_reply_megabytes
        body = bytearray()
        for chunk in response.iter_bytes():
            body += chunk
            if len(body) > megabytes * 1e6:
                raise DataRefused(Message("reply_too_large", megabytes=megabytes))
            # The time-out of httpx starts again at each byte, so a trickle would never end.
            if monotonic() > deadline:
                raise httpx.ReadTimeout("")
        return body

    def _failure(self, error: Exception) -> Exception:
        if isinstance(error, httpx.TimeoutException):
            return TryAgain(Message("no_reply", seconds=self._settings.timeout_seconds))
        cause = excerpt(without_token(str(error), self._token))
        if "CERTIFICATE_VERIFY_FAILED" in cause:
            return ServiceDown(Message("untrusted_certificate"))
        if isinstance(error, httpx.ProxyError) and cause.startswith("4"):
            return ServiceDown(Message("proxy_refused", cause=cause))
        if isinstance(error, httpx.InvalidURL):
            return ServiceDown(Message("wrong_address", cause=cause))
        return TryAgain(Message("connection_failed", address=self._address, cause=cause))

    def _keep_within_quota(self) -> None:
        if (quota := self._service.quota) is None:
            return
        if len(self._sent_at) == quota.requests:
            seconds = self._sent_at.popleft() + quota.seconds - monotonic()
            if seconds > 0:
                log.info("%s: waiting %.0f s for its quota", self._service.publisher, seconds)
                sleep(seconds)
        self._sent_at.append(monotonic())


def _failure_in(state: RetryCallState) -> TryAgain:
    return cast(TryAgain, state.outcome and state.outcome.exception())
