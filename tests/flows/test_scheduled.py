import errno
import os
import time
from datetime import UTC, date, datetime, timedelta
from types import SimpleNamespace
from unittest.mock import Mock

import pytest
from bank import TODAY, fixings, in_days, loan

from descalce.flows import scheduled
from descalce.flows.result import RunResult
from descalce.flows.scheduled import scheduled_run
from descalce.settings.errors import DataRefused, SettingsError
from descalce.warehouse.runs import runs_of

pytestmark = pytest.mark.usefixtures("prefect_api", "few_analyses")

ALERTS = "[alerts]\nwebhook = true\n"
MONTEVIDEO = 'timezone = "America/Montevideo"'
# 23:30 on 31 December in Montevideo, which is already next year in UTC.
NEW_YEARS_EVE = datetime(2026, 1, 1, 2, 30, tzinfo=UTC)


def versions(bank):
    return [(run.as_of, run.version) for run in runs_of(bank.workspace)]


def test_a_start_that_is_late_and_repeated_gives_one_version_and_catches_up(lender, webhook):
    lender.set(f"{ALERTS}[limits]\nmismatch_value = 1", head=MONTEVIDEO)
    lender.publish(in_days(-2))
    for _ in range(2):
        scheduled_run(str(lender.folder), NEW_YEARS_EVE)
    assert versions(lender) == [(in_days(-2), 1), (in_days(-1), 1), (TODAY, 1)]
    assert [post["subject"] for post in webhook.posts] == [
        f"descalce: Limits breached on {TODAY}: mismatch_value",
        f"descalce: The run of {in_days(-1)} was caught up late",
        f"descalce: Limits breached on {in_days(-1)}: mismatch_value",
    ]
    assert "BREACH" in webhook.posts[0]["body"]

    scheduled_run(str(lender.folder), datetime(2026, 1, 1, 22, tzinfo=UTC))
    assert len(versions(lender)) == 3, "1 January is a holiday"


def test_a_start_long_after_its_time_is_alerted_and_a_time_with_no_zone_is_the_banks(
    lender, webhook, monkeypatch
):
    lender.set(ALERTS, head=MONTEVIDEO)
    start = SimpleNamespace(scheduled_start_time=datetime.fromisoformat("2025-12-31T01:00"))
    monkeypatch.setattr(scheduled, "flow_run", start)
    for _ in range(2):
        scheduled_run(str(lender.folder))
    assert versions(lender) == [(TODAY, 1)]
    [post] = webhook.posts
    assert post["subject"] == f"descalce: The run of {TODAY} was caught up late"


def test_a_fault_that_lasts_is_tried_as_often_as_set_with_doubling_waits(
    lender, webhook, monkeypatch
):
    lender.set(f"{ALERTS}[schedule]\nretries = 2\nretry_seconds = 0.2")
    attempts = []

    def full_disk(*_, **__):
        attempts.append(time.monotonic())
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(scheduled, "take_in", full_disk)
    with pytest.raises(OSError, match="No space"):
        scheduled_run(str(lender.folder), NEW_YEARS_EVE - timedelta(1))
    first, second, third = attempts
    assert (second - first >= 0.2, third - second >= 0.4) == (True, True)
    assert ["No space left" in post["body"] for post in webhook.posts] == [True]


def test_it_waits_for_a_late_fixing_and_for_a_refused_file_to_be_mended(
    lender, webhook, monkeypatch
):
    now = datetime.now(UTC)
    today = now.date()
    lender.set(f"{ALERTS}[calendar]\nworking_days = [{today}]")
    book = [loan(1, as_of=today, maturity_date=in_days(99, today))]

    def drop(dataset, rows):
        os.utime(lender.drop(dataset, rows), (0, len(arrivals)))

    arrivals = [
        lambda: None,
        lambda: drop("loans", book),
        lambda: drop("fx", fixings([41.0]).assign(date=today)),
    ]
    monkeypatch.setattr(scheduled, "_pause", lambda *_: arrivals.pop(0)())
    drop("loans", [book[0] | {"balance": "mucho"}])
    scheduled_run(str(lender.folder), now)
    assert (arrivals, versions(lender)) == ([], [(today, 1)])
    assert lender.sql("FROM results.loan_mismatch").spot.tolist() == [41]
    [held_up] = webhook.posts
    assert "is held up" in held_up["subject"]
    assert "line 2, balance" in held_up["body"]


def test_at_the_deadline_it_runs_on_what_it_has_and_retries_a_full_disk(
    lender, webhook, monkeypatch
):
    lender.set(f"{ALERTS}[schedule]\nretry_seconds = 0")
    faults, take_in = [OSError(errno.ENOSPC, "No space left on device")] * 2, scheduled.take_in

    def full_at_first(*arguments, **named):
        if faults:
            raise faults.pop()
        return take_in(*arguments, **named)

    monkeypatch.setattr(scheduled, "take_in", full_at_first)
    scheduled_run(str(lender.folder), datetime(2026, 1, 2, 19, tzinfo=UTC))
    assert (faults, versions(lender)) == ([], [(date(2026, 1, 2), 1)])
    assert ["without fx" in post["body"] for post in webhook.posts] == [True]


def test_a_refusal_and_broken_settings_are_alerted_and_not_retried(lender, webhook, monkeypatch):
    lender.set(f"{ALERTS}[schedule]\nretry_seconds = 0")
    monkeypatch.setattr(scheduled, "daily_run", attempt := Mock(wraps=scheduled.daily_run))
    with pytest.raises(DataRefused):
        scheduled_run(str(lender.folder), datetime(2026, 2, 2, 19, tzinfo=UTC))
    lender.configure("curency = 1")
    with pytest.raises(SettingsError):
        scheduled_run(str(lender.folder), NEW_YEARS_EVE)
    refusal, slip = (post["body"] for post in webhook.posts)
    assert "33 days old" in refusal
    assert 'unknown key "curency"' in slip
    assert (versions(lender), attempt.call_count) == ([], 1)


def test_a_published_runs_late_inputs_and_breaches_are_told_whoever_ran_it_or_failed_after(
    lender, webhook, monkeypatch
):
    lender.set(f"{ALERTS}[limits]\nmismatch_value = 1")
    run, start = lender.publish(date(2026, 1, 2)), datetime(2026, 1, 2, 19, tzinfo=UTC)
    monkeypatch.setattr(scheduled, "daily_run", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        scheduled_run(str(lender.folder), start)
    monkeypatch.setattr(scheduled, "daily_run", lambda *_: RunResult(run, was_up_to_date=True))
    for _ in range(2):
        scheduled_run(str(lender.folder), start)
    assert [post["subject"].removeprefix("descalce: ") for post in webhook.posts] == [
        "Limits breached on 2026-01-02: mismatch_value",
        "The scheduled run failed",
        "The run of 2026-01-02 went ahead with late inputs",
    ]
