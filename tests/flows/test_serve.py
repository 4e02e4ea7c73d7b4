import os
import re
import signal
import socket
import subprocess
import sys
import time
from datetime import UTC, datetime, timedelta
from unittest import mock

import httpx
import pytest
from bank import fixings, loan
from mismatched import settings

from descalce.flows.deployed import SERVICE_VARIABLE
from descalce.warehouse.runs import runs_of

SCHEDULE = """
[calendar]
working_days = [{yesterday}, {today}, {tomorrow}]
[schedule]
cron = "* * * * * */10"
wait_for = ["capital"]
wait_minutes = 0
runs_at_once = 1
port = 0
[credit]
scenarios = 1000
[limits]
mismatch_value = 1
[alerts]
webhook = true
"""


def until(condition, service):
    for _ in range(1500):
        if found := condition():
            return found
        assert service.poll() is None
        time.sleep(0.2)
    raise AssertionError("it never happened")


def test_serve_publishes_a_scheduled_run_and_stops_cleanly(bank, cli, webhook, tmp_path):
    today, day = datetime.now(UTC).date(), timedelta(1)
    days = {"yesterday": today - day, "today": today, "tomorrow": today + day}
    bank.configure(settings(rest=SCHEDULE.format(**days)))
    bank.load("fx", fixings([40.0], end=today))
    bank.load("loans", [loan(1, as_of=today, maturity_date=today + 300 * day)])
    command = "import sys; from descalce.cli.main import main; sys.exit(main())"
    log = tmp_path / "serve.log"
    with log.open("w") as output:
        service = subprocess.Popen(
            [sys.executable, "-c", command, "serve", "-w", bank.folder],
            stdout=output,
            stderr=output,
            cwd=tmp_path,
        )
    try:
        address = until(lambda: re.search(r"Prefect is at (\S+)", log.read_text()), service)[1]
        assert address.startswith("http://127.0.0.1:")
        assert "Another `descalce serve`" in cli("serve", "-w", bank.folder, status=2).err
        until(lambda: len(webhook.posts) > 1, service)
        # For the next run, which starts while this one is being looked at.
        os.utime(bank.drop("loans", [loan(1, balance="mucho")]), (0, 0))

        def listed(kind):
            return httpx.post(f"{address}/api/{kind}/filter", auth=login, timeout=60).json()

        password = bank.folder / "service" / "prefect" / "password"
        login = tuple(password.read_text().strip().split(":"))
        assert [path.stat().st_mode & 0o077 for path in (password, password.parent)] == [0, 0]
        assert httpx.post(f"{address}/api/deployments/filter").status_code == 401
        assert len(listed("deployments")) == 3
        started = [run for run in listed("flow_runs") if run["deployment_id"] and run["start_time"]]
        assert all(run["auto_scheduled"] for run in started)
        assert "is published: version 1" in "".join(each["data"] for each in listed("artifacts"))
        until(
            lambda: {"validate", "mismatch_stress"} <= {it["name"] for it in listed("task_runs")},
            service,
        )

        until(lambda: any("failed" in post["subject"] for post in webhook.posts), service)
        until(lambda: "Finished in state Failed" in log.read_text(), service)
    finally:
        service.send_signal(signal.SIGTERM)
        status = service.wait(120)
    assert status == 0, log.read_text()
    assert runs_of(bank.workspace)[0].as_of in (today, today + day)
    assert bank.sql("FROM results.loan_mismatch").loan_id[0] == "1"
    assert "went ahead with late inputs" in webhook.posts[0]["subject"]
    assert "Limits breached" in webhook.posts[1]["subject"]
    for unwanted in ("s3cret", login[1], "Traceback", "py.warnings"):
        assert unwanted not in log.read_text()
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.1", int(address.rpartition(":")[2])))


def test_a_wrong_schedule_is_refused_before_anything_starts(bank, cli):
    bank.configure('[schedule]\ncron = "at seven"')
    assert "schedule.cron" in cli("serve", "-w", bank.folder, status=2).err


def test_deployments_go_to_a_work_pool_on_the_banks_time(bank, cli, prefect_http):
    bank.configure('timezone = "America/Montevideo"')
    deploy = ("serve", "-w", bank.folder, "--pool", "risk")
    assert 'no work pool "risk"' in cli(*deploy, status=2).err
    prefect_http.post("work_pools/", json={"name": "risk", "type": "process"})
    name = cli(*deploy).out.splitlines()[1].strip()
    deployed = prefect_http.get(f"deployments/name/{name}").json()
    assert deployed["work_pool_name"] == "risk"
    assert deployed["entrypoint"] == "descalce.flows.scheduled.scheduled_run"
    assert deployed["schedules"][0]["schedule"]["timezone"] == "America/Montevideo"

    # As `serve` does when it stops.
    prefect_http.post(f"deployments/{deployed['id']}/pause_deployment").raise_for_status()
    cli(*deploy)
    deployed = prefect_http.get(f"deployments/name/{name}").json()
    assert (deployed["paused"], deployed["schedules"][0]["active"]) == (False, True)


def test_a_schedule_that_stops_by_itself_says_so(bank, cli, webhook, prefect_api, monkeypatch):
    from descalce.flows import serving

    async def server_has_gone(*_):
        raise httpx.ConnectError("All connection attempts failed")

    monkeypatch.setattr(serving, "_serve", server_has_gone)
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    bank.configure("[alerts]\nwebhook = true")
    with mock.patch.dict(os.environ):
        assert "ConnectError" in cli("serve", "-w", bank.folder, status=1).err
    assert [post["subject"] for post in webhook.posts] == ["descalce: The schedule has stopped"]


def test_a_runs_process_ends_when_its_service_is_killed():
    waiting = "print('ready', flush=True); input()"
    deployed = f"from descalce.flows.deployed import *; prepare_process(); {waiting}"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", waiting], **pipes) as service:
        told = os.environ | {SERVICE_VARIABLE: str(service.pid)}
        with subprocess.Popen([sys.executable, "-c", deployed], env=told, **pipes) as run:
            assert (run.stdout.readline(), run.poll()) == (b"ready\n", None)
            service.kill()
            service.wait()
            assert run.wait(60) == 1
