"""The whole daily run on a new CSV of loans, beside DuckDB loading that CSV into a database file.

Each command runs as a user would start it, in a process of its own, with a Prefect server up and
the demo's settings. The rates, the index, the balance sheet and a year of ratings are loaded
beforehand. With --cold, compiled code is cached in an empty folder, so that the first run pays for
compiling it. With --workers, the run is given a Dask cluster, and its share of the work is shown.
"""

import argparse
import os
import shutil
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
from retail_book import make_retail_bank
from timing import best_time, server_up, timed_command

from descalce.demo.workspace import RUN_DATE
from descalce.flows.cluster import dask_client
from descalce.settings.workspace import Workspace
from descalce.tasks.intake.inbox import ingest_inbox
from descalce.warehouse import connect


def duckdb_load(book: Path) -> None:
    book.with_suffix(".duckdb").unlink(missing_ok=True)
    with duckdb.connect(book.with_suffix(".duckdb")) as database:
        database.execute("SET enable_progress_bar = false")
        database.execute("CREATE TABLE loans AS FROM read_csv(?)", [str(book)])


@contextmanager
def cluster(workspace: Workspace, workers: int) -> Iterator[Callable[[], float]]:
    """Name a new cluster in the settings, and lend a clock of its workers' CPU time."""
    if not workers:
        yield lambda: 0.0
        return
    with dask_client(workspace, workspace.settings(), workers) as client:
        with workspace.settings_file.open("a") as settings:
            settings.write(f'\n[dask]\naddress = "{client.scheduler.address}"\n')
        yield lambda: sum(client.run(time.process_time).values())


def prepare(folder: Path, loans: int) -> float:
    """Leave the book in a new workspace's inbox, and return DuckDB's time to load it."""
    workspace, book = make_retail_bank(folder, loans)
    ingest_inbox(workspace, workspace.settings())
    plain, _ = best_time(lambda: duckdb_load(book))
    shutil.move(book, workspace.inbox / "loans")
    return plain


def measure(folder: Path, loans: int, workers: int) -> float:
    # Elsewhere, since a command's peak of memory starts at that of the process that starts it.
    with ProcessPoolExecutor(1, get_context("spawn")) as other:
        plain = other.submit(prepare, folder, loans).result()
    with cluster(Workspace.open(folder), workers) as workers_cpu:
        idle = workers_cpu()
        run = timed_command("run", "-w", folder, "--as-of", RUN_DATE)
        shared = workers_cpu() - idle
    with connect(folder) as database:
        [(skipped, error)] = database.sql(
            """SELECT (SELECT list(step) FROM meta.steps WHERE status = 'skipped'),
                max(standard_error / var)
            FROM (FROM results.credit_loss UNION ALL BY NAME FROM results.economic_capital)
            WHERE confidence = 0.999"""
        ).fetchall()
    print(f"{loans:,} loans: run {run}; DuckDB {plain:.2f} s; ratio {run.seconds / plain:.0f}")
    if workers:
        print(f"  the workers took {shared:.0f} s of CPU, {shared / (shared + run.cpu):.0%} of all")
    print(f"  largest standard error of 99.9% VaR {error:.2%}; for want of inputs, no {skipped}")
    return run.seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loans", type=int, nargs="+", default=[100_000, 1_000_000])
    parser.add_argument("--cold", action="store_true")
    parser.add_argument("--workers", type=int, default=0)
    chosen = parser.parse_args()
    with TemporaryDirectory() as folder, server_up():
        if chosen.cold:
            os.environ["NUMBA_CACHE_DIR"] = str(Path(folder, "compiled"))
        times = [
            measure(Path(folder, f"bank{at}"), size, chosen.workers)
            for at, size in enumerate(chosen.loans)
        ]
    if len(times) > 1:
        print(f"The last run took {times[-1] / times[0]:.1f} times the first")


if __name__ == "__main__":
    main()
