import os
import subprocess
import sys
import threading
import time
from contextlib import ExitStack
from datetime import datetime

import pandas as pd
import pytest
from bank import TODAY, fixings, in_days, loan
from mismatched import balance

from descalce.flows.cluster import batch_workers, workers_for
from descalce.settings.errors import SettingsError
from descalce.tasks.engine.batches import Batches
from descalce.tasks.state.book.loans import LoanBook
from descalce.warehouse.runs import as_declared, latest_versions, read_result, runs_of
from descalce.warehouse.tables.mismatch import LOAN_MISMATCH, LOAN_STRESS, MISMATCH, MISMATCH_STRESS

pytestmark = pytest.mark.usefixtures("prefect_api")


def backfill(cli, bank, *flags, first=-2, **how):
    dates = ("--from", in_days(first), "--to", TODAY)
    return cli("backfill", "-w", bank.folder, *dates, *flags, **how)


def results(bank):
    return {
        (day, name): read_result(bank.workspace, run, name).drop_columns("run_id").to_pylist()
        for day, run in latest_versions(runs_of(bank.workspace)).items()
        for name in run.files
    }


def test_a_backfill_runs_what_is_due_and_gives_the_rows_of_single_runs(lender, cli, run_singly):
    lender.publish(in_days(-1))
    planned = backfill(cli, lender, "--plan", first=-5).out.splitlines()
    assert planned == [
        *(f"{in_days(day)}  missing" for day in (-2, 0)),
        "Dates: 2 to run, 1 already up to date.",
    ]
    refused = backfill(cli, lender, first=-5, status=3).err
    assert "2 published, 1 already up to date." in refused
    assert f"{in_days(-5)} cannot be run: the bank's first book is of {in_days(-2)}" in refused
    assert results(lender) == results(run_singly)
    assert lender.sql("FROM results.loan_mismatch").as_of.nunique() == 3
    assert not lender.workspace.reports.exists()
    assert backfill(cli, lender).out == "Dates: 0 published, 3 already up to date.\n"

    lender.load("fx", fixings([41.0]))
    assert f"{TODAY}  stale: inputs changed\nDates: 1 to" in backfill(cli, lender, "--plan").out
    assert "1 published, 2 already" in backfill(cli, lender, "--only-stale", first=-9).out


def test_dates_before_the_first_book_are_named_once_and_not_run(bank, cli):
    bank.load("fx", fixings([40.0] * 30))
    bank.load("loans", [loan(1, as_of=in_days(2))])
    said = f"The 3 dates from {in_days(-2)} to {TODAY} cannot be run"
    planned = backfill(cli, bank, "--plan")
    assert (planned.out, said in planned.err) == ("Dates: 0 to run, 0 already up to date.\n", True)
    refused = backfill(cli, bank, status=3).err
    assert (said in refused, refused.count("cannot be run")) == (True, 1)
    assert runs_of(bank.workspace) == []

    bank.load("balance", balance(("UYU", 9, 1, 1)))
    assert backfill(cli, bank, "--plan").out.startswith(f"{TODAY}  missing\nDates: 1 to run")


def test_a_bank_with_rates_alone_is_run_and_a_refused_date_stops_no_other(bank, cli):
    bank.load("fx", fixings([40.0]))
    refused = backfill(cli, bank, first=-1, status=3).err
    assert "1 published, 0 already up to date, 1 refused" in refused
    assert f"{in_days(-1)} refused: nothing is loaded" in refused


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--from", "2026-01-05"], "is after --to"),
        (["--from", "2999-01-01", "--to", "2999-02-01"], "in the future"),
        (["--month-ends", "--only-stale"], "not both"),
    ],
)
def test_a_wrong_call_is_refused(bank, cli, flags, cause):
    assert cause in backfill(cli, bank, *flags, status=2).err


@pytest.fixture
def dask_cluster(tmp_path):
    """A scheduler and two workers, each a process that the test starts, as an operator would."""
    with ExitStack() as stack:

        def start(*arguments):
            common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            process = subprocess.Popen(
                [sys.executable, "-m", "dask", *arguments, *common, "--scheduler-file", listing],
                env=os.environ | {"DO_NOT_TRACK": "1", "DASK_TEMPORARY_DIRECTORY": str(tmp_path)},
                cwd=tmp_path,
                stderr=subprocess.DEVNULL,
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        from distributed import Client

        listing = str(tmp_path / "scheduler.json")
        start("scheduler", "--port", "0")
        workers = {
            name: start("worker", "--no-nanny", "--nthreads", "1", "--name", name) for name in "ab"
        }
        client = stack.enter_context(Client(scheduler_file=listing, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        yield client.scheduler.address, client, workers


def test_a_cluster_gives_the_local_results_though_a_worker_is_killed(
    lender, cli, dask_cluster, run_singly
):
    address, client, workers = dask_cluster
    lender.set(f'[dask]\naddress = "{address}"\npartition_loans = 2')

    with batch_workers(lender.workspace, lender.workspace.settings(), None) as cluster:
        run, whole = lender.plan().execution(cluster), lender.plan().execution()
        assert not run.get(Batches[LoanBook]).is_whole
        for table in (LOAN_MISMATCH, MISMATCH, LOAN_STRESS, MISMATCH_STRESS):
            spread, local = (
                as_declared(table, each.get(table)).to_pandas().set_index([*table.key]).sort_index()
                for each in (run, whole)
            )
            # Kou's prices may round differently in a part than in the whole.
            pd.testing.assert_frame_equal(spread, local, rtol=1e-12, atol=0)
        pids, parts = zip(*cluster.map(lambda part: (os.getpid(), part), range(3)), strict=True)
    assert set(pids) <= {worker.pid for worker in workers.values()}
    assert parts == (0, 1, 2)

    lender.set(f'[dask]\naddress = "{address}"')
    killed, done = [], threading.Event()

    def kill_a_busy_worker():
        names = {at: it["name"] for at, it in client.scheduler_info()["workers"].items()}
        while not killed and not done.is_set():
            for at, keys in client.processing().items():
                if not killed and any("store_date" in key or "run-date" in key for key in keys):
                    workers[names[at]].kill()
                    killed.append(at)
            time.sleep(0.05)

    killer = threading.Thread(target=kill_a_busy_worker)
    killer.start()
    try:
        assert "3 published" in backfill(cli, lender).out
    finally:
        done.set()
        killer.join()
    assert len(killed) == 1
    assert results(lender) == results(run_singly)
    assert [run.version for run in runs_of(lender.workspace)] == [1, 1, 1]


@pytest.mark.parametrize(
    ("dates", "cores", "gigabytes", "workers"),
    [(19, 8, 64, 1), (35, 8, 64, 3), (250, 8, 64, 8), (250, 8, 9, 4), (250, 8, 1, 1)],
)
def test_a_backfill_starts_the_processes_that_pay_and_fit(
    lender, monkeypatch, dates, cores, gigabytes, workers
):
    monkeypatch.setattr("dask.system.CPU_COUNT", cores)
    monkeypatch.setattr("distributed.system.MEMORY_LIMIT", gigabytes * 1e9)
    assert workers_for(lender.workspace, dates) == workers


def test_a_backfill_on_local_workers_gives_the_rows_of_single_runs(
    lender, cli, run_singly, monkeypatch
):
    monkeypatch.setattr("descalce.flows.backfill.workers_for", lambda *_: 2)
    assert "Starting 2 Dask workers" in backfill(cli, lender, first=-1).err
    singly = results(run_singly)
    assert results(lender) == {key: singly[key] for key in singly if key[0] > in_days(-2)}


def test_the_flows_check_their_dates_as_the_commands_do(lender):
    from descalce.flows.backfill import backfill
    from descalce.flows.daily import daily_run

    with pytest.raises(SettingsError, match="is after"):
        backfill(str(lender.folder), TODAY, in_days(-1))
    with pytest.raises(SettingsError, match="in the future"):
        daily_run(str(lender.folder), TODAY, datetime.fromisoformat("2999-01-01T18:00"))
