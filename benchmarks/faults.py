"""Kill loads, runs and backfills at random moments, under readers, and check what is left.

    python benchmarks/faults.py [--kills 200] [--full-disks 30] [--seed 1] [--real-command]

Each victim is a fork of this warm process, and calls what the flows' tasks call, without Prefect.
With --real-command it is `descalce run` or `descalce backfill`, in a new process, with Prefect.
Half are killed after a random time. Half are killed at a random one of their calls to the file
system, where the dangerous moments are. A full disk is a random limit on the size of any file.
It exits with an error at the first thing that is lost, partial or cannot be finished.
"""

import argparse
import io
import multiprocessing
import os
import random
import resource
import signal
import sys
import time
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack, redirect_stderr, redirect_stdout
from datetime import date
from functools import partial
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from timing import server_up

from descalce.settings.workspace import Workspace
from descalce.tasks.intake.inbox import ingest_inbox, waiting_files
from descalce.tasks.operations.backfill import listed_in_batches, store_date
from descalce.tasks.operations.status import stale_dates
from descalce.warehouse import connect
from descalce.warehouse.integrity import inspect_files

DAYS = [date(2025, 12, day) for day in (15, 16, 17)]
LOANS = 5
SETTINGS = """
[bank]
currency = "UYU"
[inputs]
pinned_rates = { UYU = 0.09, USD = 0.04 }
[mismatch.currency.USD]
volatility = 0.1
[credit]
scenarios = 1000
[[stress]]
name = "deval_35"
depreciation = 0.35
"""
PRINTED_A_TRACEBACK = 99
FILE_EVENTS = ("os.rename", "os.remove", "os.rmdir", "os.chmod", "os.mkdir", "shutil.copyfile")
# Each query finds what a reader must never see.
PARTIAL = {
    "a run lacks rows": """FROM meta.run_files LEFT JOIN (
            SELECT run_id, 'loan_mismatch' AS table_name, count(*) AS seen
            FROM history.loan_mismatch GROUP BY ALL
            UNION ALL SELECT run_id, 'figures', count(*) FROM history.figures GROUP BY ALL
        ) USING (run_id, table_name)
        WHERE table_name IN ('loan_mismatch', 'figures') AND seen IS DISTINCT FROM rows""",
    "a run lacks tables": """SELECT count(DISTINCT tables) AS kinds FROM (
            SELECT count(table_name) AS tables FROM meta.runs LEFT JOIN meta.run_files
            USING (run_id) WHERE status = 'finished' GROUP BY run_id) HAVING kinds > 1""",
    "a date shows part of a book, or two": f"""SELECT as_of FROM results.loan_mismatch
        GROUP BY as_of HAVING count(*) != {LOANS} OR count(DISTINCT exposure_ccy) != 1""",
    "the inputs hold part of a book, or two": f"""SELECT count(*) FROM inputs.loans
        HAVING count(*) != {LOANS} OR count(DISTINCT balance) != 1""",
}

processes = multiprocessing.get_context("fork")


def load(workspace: Workspace) -> None:
    ingest_inbox(workspace, workspace.settings())


def backfill(days: list[date], workspace: Workspace) -> None:
    list(listed_in_batches(workspace, (store_date(str(workspace.root), day) for day in days)))


COMMANDS = {"load": load, "run": partial(backfill, DAYS[:1]), "backfill": partial(backfill, DAYS)}


def descalce(arguments: str, workspace: Workspace) -> None:
    from descalce.cli.main import main

    sys.argv = ["descalce", *arguments.split(), "-w", str(workspace.root)]
    # Kept in memory, since a limit on files' size would apply to a log too.
    with redirect_stdout(said := io.StringIO()), redirect_stderr(said):
        status = main()
    sys.exit(PRINTED_A_TRACEBACK if "Traceback" in said.getvalue() else status)


# Both load the inbox first.
REAL_COMMANDS = {
    "run": partial(descalce, f"run --as-of {DAYS[0]}"),
    "backfill": partial(descalce, f"backfill --from {DAYS[0]} --to {DAYS[-1]}"),
}


def victim(
    command: Callable[[Workspace], None],
    workspace: Workspace,
    calls: Any,
    last_call: int,
    file_bytes: int,
) -> None:
    def count_call(event: str, _: object) -> None:
        if event in FILE_EVENTS:
            calls.value += 1
            if calls.value == last_call:
                os.kill(os.getpid(), signal.SIGKILL)

    if file_bytes:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())
        resource.setrlimit(resource.RLIMIT_FSIZE, (file_bytes, file_bytes))
    sys.addaudithook(count_call)
    command(workspace)


def drop(workspace: Workspace, dataset: str, name: str, lines: list[str]) -> None:
    path = workspace.inbox / dataset / f"{name}.csv"
    path.write_text("\n".join([*lines, ""]))
    os.utime(path, (0, 0))


def drop_book(workspace: Workspace, balance: int) -> None:
    rows = [f"{DAYS[0]},{n},{n},USD,{balance},2026-12-15,A" for n in range(LOANS)]
    header = "as_of,loan_id,obligor_id,currency,balance,maturity_date,rating"
    drop(workspace, "loans", f"book-{balance}", [header, *rows])


def require(holds: object, fault: str) -> None:
    if not holds:
        raise SystemExit(f"FAILED: {fault}")


def read_once(workspace: Workspace, earlier: set[str]) -> set[str]:
    with connect(workspace.root) as database:
        for fault, query in PARTIAL.items():
            require(not database.sql(query).fetchall(), fault)
        ids = "SELECT run_id FROM meta.runs UNION SELECT load_id FROM meta.loads"
        listed = {row[0] for row in database.sql(ids).fetchall()}
    require(earlier <= listed, f"the catalogue has lost {earlier - listed}")
    return listed


def keep_reading(workspace: Workspace, pause: float, stop: Any, reads: Any) -> None:
    listed: set[str] = set()
    while not stop.wait(pause):
        listed = read_once(workspace, listed)
        with reads.get_lock():
            reads.value += 1


class Trial:
    def __init__(self, workspace: Workspace, seed: int, is_real: bool) -> None:
        self.commands = REAL_COMMANDS if is_real else COMMANDS
        self.processes = multiprocessing.get_context("spawn" if is_real else "fork")
        self.workspace, self.random = workspace, random.Random(seed)
        self.faults: Counter[tuple[str, str]] = Counter()
        self.listed: set[str] = set()
        self.stored: set[Path] = set()
        self.effort: dict[str, tuple[float, int]] = {}

    def finish(self, name: str) -> None:
        """Run a command to its end, and note the most that it takes."""
        started = time.perf_counter()
        status, calls = self._in_a_process(name)
        require(status == 0, f"the same {name} could not then finish")
        seconds, most = self.effort.get(name, (0, 0))
        if calls >= most:
            seconds, most = time.perf_counter() - started, calls
        self.effort[name] = seconds, most

    def kill(self, name: str) -> None:
        seconds, calls = self.effort[name]
        by_time = self.random.random() < 0.5
        if by_time:
            status, _ = self._in_a_process(name, seconds=self.random.uniform(0, seconds))
        else:
            status, _ = self._in_a_process(name, last_call=self.random.randint(1, calls))
        require(status in (0, -signal.SIGKILL), f"a {name} failed after a kill")
        self.faults["kills", name] += status != 0

    def fill_disk(self, name: str) -> None:
        status, _ = self._in_a_process(name, file_bytes=int(10 ** self.random.uniform(1, 6)))
        require(status != PRINTED_A_TRACEBACK, f"a {name} printed a traceback on a full disk")
        self.faults["full disks", name] += status != 0

    def total(self, kind: str) -> int:
        return sum(n for (fault, _), n in self.faults.items() if fault == kind)

    def _in_a_process(
        self, name: str, seconds: float | None = None, last_call: int = 0, file_bytes: int = 0
    ) -> tuple[int | None, int]:
        calls = self.processes.RawValue("i", 0)
        fate = (self.commands[name], self.workspace, calls, last_call, file_bytes)
        process = self.processes.Process(target=victim, args=fate)
        process.start()
        process.join(seconds)
        process.kill()
        process.join()
        self._check_whole()
        return process.exitcode, calls.value

    def _check_whole(self) -> None:
        faults = inspect_files(self.workspace).faults
        require(not faults, "\n".join(faults))
        stored = set(self.workspace.warehouse.glob("*/*/manifest.json"))
        stored = {path for path in stored if "staging" not in path.parts[-3:]}
        require(self.stored <= stored, f"{self.stored - stored} have gone")
        self.stored, self.listed = stored, read_once(self.workspace, self.listed)

    def check_finished(self, balance: int, books: int) -> None:
        workspace = self.workspace
        require(not waiting_files(workspace) and not stale_dates(workspace), "work is left")
        require(len([*workspace.archive.glob("loans/*")]) == books, "a file is not archived")
        require(not [*workspace.warehouse.glob("staging/*/*")], "abandoned files are left")
        with connect(workspace.root) as database:
            shown = "SELECT as_of, sum(exposure_ccy) FROM results.loan_mismatch GROUP BY ALL"
            totals = dict(database.sql(shown).fetchall())
            versions = database.sql("SELECT count(version) FROM meta.runs").fetchall()
        require(totals == dict.fromkeys(DAYS, LOANS * balance), f"the results are {totals}")
        require(versions == [(books * len(DAYS),)], f"{versions} versions for {books} books")


def run_trial(trial: Trial, wanted: dict[str, int], readers: Callable[[], bool]) -> None:
    inflict = {"kills": trial.kill, "full disks": trial.fill_disk}
    for book in count(2):
        drop_book(trial.workspace, 1000 + book)
        for name in trial.commands:
            # The first round is left alone, to learn how long each command takes.
            for kind in ("full disks", "kills", "kills", "kills") if book > 2 else ():
                if trial.total(kind) < wanted[kind]:
                    inflict[kind](name)
            trial.finish(name)
        trial.check_finished(1000 + book, book)
        require(readers(), "a reader met an error or a partial run")
        if all(trial.total(kind) >= number for kind, number in wanted.items()):
            return


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for option, default in (("--kills", 200), ("--full-disks", 30), ("--seed", 1)):
        parser.add_argument(option, type=int, default=default)
    parser.add_argument("--pause", type=float, default=0.7, help="seconds between reads")
    parser.add_argument("--real-command", action="store_true")
    options = parser.parse_args()
    with TemporaryDirectory() as folder, ExitStack() as server:
        workspace = Workspace.at(folder)
        workspace.make_inbox(["fx", "loans"])
        workspace.settings_file.write_text(SETTINGS)
        drop(workspace, "fx", "fx", ["date,base,quote,rate", *(f"{d},USD,UYU,40" for d in DAYS)])
        drop_book(workspace, 1001)
        for command in COMMANDS.values():
            command(workspace)

        stop, reads = processes.Event(), processes.Value("i", 0)
        readers = [
            processes.Process(
                target=keep_reading, args=(workspace, options.pause, stop, reads), daemon=True
            )
            for _ in range(2)
        ]
        for reader in readers:
            reader.start()
        if options.real_command:
            # One for all victims. Their own would meet each full disk before the workspace did.
            server.enter_context(server_up())
        trial = Trial(workspace, options.seed, options.real_command)
        wanted = {"kills": options.kills, "full disks": options.full_disks}
        run_trial(trial, wanted, lambda: all(reader.is_alive() for reader in readers))
        stop.set()
        for reader in readers:
            reader.join()
            require(reader.exitcode == 0, "a reader met an error or a partial run")
    for kind in wanted:
        each = ", ".join(f"{trial.faults[kind, name]} in a {name}" for name in trial.commands)
        print(f"{trial.total(kind)} {kind}: {each}")
    print(f"{reads.value} concurrent reads. Nothing was lost, and no partial run was seen.")


if __name__ == "__main__":
    main()
