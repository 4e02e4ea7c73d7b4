import os
import signal
import subprocess
import sys

from bank import TODAY

from descalce.warehouse.runs import runs_of

ENDLESS_ANALYSIS = """
import sys, threading, time
from descalce.cli.main import main
from descalce.warehouse import runs

def endless(*_):
    print(threading.current_thread() is not threading.main_thread(), flush=True)
    time.sleep(3600)

runs.as_declared = endless
sys.exit(main())
"""


def test_sigterm_does_not_wait_for_an_analysis_and_publishes_nothing(
    lender, prefect_api, prefect_http
):
    from prefect.settings import PREFECT_API_AUTH_STRING

    login = {
        "PREFECT_API_URL": prefect_api,
        "PREFECT_API_AUTH_STRING": PREFECT_API_AUTH_STRING.value(),
    }
    command = [sys.executable, "-c", ENDLESS_ANALYSIS, "run", "-w", lender.folder]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [*command, "--as-of", str(TODAY)], env=os.environ | login, **pipes
    ) as run:
        try:
            assert run.stdout.readline().startswith("True"), "it must be on a thread of its own"
            run.send_signal(signal.SIGTERM)
            _, said = run.communicate(timeout=60)
        finally:
            run.kill()
    assert run.returncode == 128 + signal.SIGTERM
    assert ("Stopped by SIGTERM" in said, "Traceback" in said) == (True, False)
    assert runs_of(lender.workspace) == []
    shown = prefect_http.post("flow_runs/filter").json()
    ours = [each for each in shown if each["parameters"].get("folder") == str(lender.folder)]
    assert [each["state_type"] for each in ours] == ["CRASHED"]
