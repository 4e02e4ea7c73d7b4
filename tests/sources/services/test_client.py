"""Retries, limits and tokens, which are the same for every service."""

import gzip
import logging
import socket
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from email.utils import format_datetime

import pytest
from central_banks import ROBOT_CHECK, TOKENS, Answer

from descalce.settings.errors import DataRefused, SettingsError
from descalce.sources.services import SERVICES
from descalce.sources.services.failures import ServiceDown
from descalce.sources.services.service import Quota

MONDAY = date(2025, 9, 1)
KEY = TOKENS["FRED_API_KEY"]


@pytest.mark.parametrize(
    "answer",
    [
        Answer(ROBOT_CHECK),
        Answer("<html>Gateway Timeout</html>", 504),
        Answer("", 429),
        Answer('{"periods": [{"na'),
        Answer("{", headers={"Content-Length": 500}),
        Answer("not gzip", headers={"Content-Encoding": "gzip"}),
    ],
)
def test_a_failure_that_may_pass_is_tried_again(central_banks, ask, waits, answer):
    central_banks.publish("bcrp", "PD04639PD-PD04640PD", {MONDAY: 3.5})
    central_banks.answer_next("bcrp", answer, answer)
    assert [fixing.rate for fixing in ask("bcrp", fetch="backoff_seconds = 2").fixings] == [3.5]
    assert waits == [2, 4]


def test_a_service_that_is_down_is_not_asked_for_its_other_series(central_banks, ask, waits):
    central_banks.take_down("ecb")
    (failure,) = ask("ecb", "USD", "GBP", fetch="backoff_seconds = 50").failures
    assert isinstance(failure, ServiceDown)
    assert str(failure) == (
        "ECB gave no EUR/USD from 2025-09-01 to 2025-09-05: HTTP 503, after 4 attempts"
    )
    assert waits == [50, 100, 120]
    assert len(central_banks.asked) == 4


def test_one_refused_series_does_not_hold_back_the_next(central_banks, ask):
    central_banks.publish("ecb", "D.GBP.EUR.SP00.A", {MONDAY: 0.86})
    central_banks.answer_next("ecb", Answer("", 400))
    download = ask("ecb", "USD", "GBP")
    assert [fixing.series.pair for fixing in download.fixings] == ["EUR/GBP"]
    assert len(download.failures) == 1


@pytest.mark.parametrize(
    ("source", "answer", "seconds"),
    [
        ("banxico", Answer("{}", 400, {"Bmx-secondsToReset": 54}), 54),
        ("banxico", Answer("{}", 429, {"Bmx-secondsToReset": 54}), 54),
        ("fred", Answer("", 429), 20),
        ("fred", Answer("", 429, {"Retry-After": 7}), 7),
        ("ecb", Answer("", 503, {"Retry-After": "soon"}), 0),
    ],
)
def test_it_waits_as_long_as_the_service_asks(central_banks, ask, waits, source, answer, seconds):
    central_banks.answer_next(source, answer)
    assert ask(source).failures == []
    assert waits == [seconds]


def test_it_gives_up_at_once_when_the_wait_is_too_long(central_banks, ask, waits):
    tomorrow = format_datetime(datetime.now(UTC) + timedelta(1), usegmt=True)
    central_banks.answer_next("ecb", Answer("", 503, {"Retry-After": tomorrow}))
    (failure,) = ask("ecb").failures
    assert "over fetch.max_wait_seconds" in str(failure)
    assert waits == []


def test_it_keeps_within_a_quota(ask, waits, monkeypatch):
    monkeypatch.setitem(SERVICES, "fred", replace(SERVICES["fred"], quota=Quota(2, 600)))
    ask("fred", "EUR", "GBP", "MXN")
    assert waits == [pytest.approx(600, abs=10)]


@pytest.mark.parametrize("seconds_a_byte", [60, 0.02], ids=["silent", "trickle"])
def test_a_slow_reply_times_out(central_banks, ask, seconds_a_byte):
    central_banks.answer_next("bcb", Answer(" " * 5000, seconds_a_byte=seconds_a_byte))
    (failure,) = ask("bcb", fetch="timeout_seconds = 0.2\nattempts = 1").failures
    assert str(failure).endswith("no reply within 0.2 s")


def test_a_refused_connection_names_the_address_and_not_the_key(central_banks, ask):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        central_banks.address = f"http://127.0.0.1:{deaf.getsockname()[1]}"
        (failure,) = ask("fred", fetch="timeout_seconds = 1").failures
    assert f"the connection to {central_banks.address}/fred failed" in str(failure)
    assert KEY not in str(failure)


@pytest.mark.parametrize(
    "answer",
    [
        Answer(" " * 200_000),
        Answer(gzip.compress(b" " * 200_000), headers={"Content-Encoding": "gzip"}),
    ],
    ids=["plain", "compressed"],
)
def test_a_reply_over_the_bound_is_refused(central_banks, ask, answer):
    central_banks.answer_next("ecb", answer)
    (failure,) = ask("ecb", fetch="max_reply_megabytes = 0.1").failures
    assert isinstance(failure, DataRefused)
    assert "over 0.1 MB" in str(failure)


def test_a_redirection_is_not_followed(central_banks, ask):
    elsewhere = f"{central_banks.address}/banxico/SF1/datos/2025-09-01/2025-09-01"
    central_banks.answer_next("banxico", Answer("", 302, {"Location": elsewhere}))
    (failure,) = ask("banxico").failures
    assert "redirection" in str(failure)
    assert len(central_banks.asked) == 1


def test_a_key_that_the_service_repeats_is_in_no_log_or_message(central_banks, ask, caplog):
    caplog.set_level(logging.DEBUG)
    central_banks.answer_next(
        "fred",
        Answer(f"busy with {KEY}", 503, {"X-Request": KEY}),
        Answer(f"\x1b[2J{'x' * 180} {KEY}", 400),
    )
    (failure,) = ask("fred").failures
    assert "api_key=[token]" in caplog.text
    assert "busy with [token]" in caplog.text
    assert KEY[:8] not in caplog.text + str(failure)
    assert "\x1b" not in str(failure)


@pytest.mark.parametrize("token", ["", "short", "two secret words", "secret\nline", "señasecreta"])
def test_an_unusable_token_is_neither_sent_nor_shown(central_banks, ask, monkeypatch, token):
    monkeypatch.setenv("BANXICO_TOKEN", token)
    with pytest.raises(SettingsError, match="BANXICO_TOKEN") as raised:
        ask("banxico")
    assert "secret" not in str(raised.value)
    assert central_banks.asked == []


def test_a_token_may_end_in_a_newline(ask, monkeypatch):
    monkeypatch.setenv("BANXICO_TOKEN", TOKENS["BANXICO_TOKEN"] + "\n")
    assert ask("banxico").failures == []


def test_an_unusable_proxy_is_reported_without_its_password(ask, monkeypatch):
    monkeypatch.delenv("NO_PROXY")
    monkeypatch.setenv("ALL_PROXY", "gopher://ana:secret@127.0.0.1")
    with pytest.raises(ServiceDown, match="proxy") as raised:
        ask("ecb")
    assert "secret" not in str(raised.value)
