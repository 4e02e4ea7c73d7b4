"""The whole daily run on a new CSV of loans, beside DuckDB loading that CSV into a database file.

Each command runs as a user would start it, in a process of its own, with a Prefect server up.
The rates, the balance sheet and a year of ratings are loaded beforehand. With --cold, compiled
code is cached in an empty folder, so that the first run pays for compiling it.
"""

import argparse
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
from retail_book import make_retail_bank
from timing import best_time

from descalce.demo.workspace import RUN_DATE
from descalce.flows.server import temporary_server
from descalce.tasks.intake.inbox import ingest_inbox
from descalce.warehouse import connect

DESCALCE = Path(sys.executable).with_name("descalce")


def command(*arguments: object) -> tuple[float, float]:
    """Return a command's elapsed seconds and its peak memory in GB."""
    started = time.perf_counter()
    process = subprocess.Popen(
        [DESCALCE, *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    )
    said = process.stderr.read().decode() if process.stderr else ""
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(said)
    return time.perf_counter() - started, usage.ru_maxrss / (
        1e9 if sys.platform == "darwin" else 1e6
    )


def duckdb_load(book: Path) -> None:
    book.with_suffix(".duckdb").unlink(missing_ok=True)
    with duckdb.connect(book.with_suffix(".duckdb")) as database:
        database.execute("CREATE TABLE loans AS FROM read_csv(?)", [str(book)])


def measure(folder: Path, loans: int) -> float:
    workspace, book = make_retail_bank(folder, loans)
    ingest_inbox(workspace, workspace.settings())
    plain, _ = best_time(lambda: duckdb_load(book))
    shutil.move(book, workspace.inbox / "loans")
    seconds, memory = command("run", "-w", folder, "--as-of", RUN_DATE)
    what_if, _ = best_time(lambda: command("what-if", "-w", folder, "--depreciation", 0.45))
    with connect(folder) as database:
        [(skipped, error)] = database.sql(
            """SELECT (SELECT list(step) FROM meta.steps WHERE status = 'skipped'),
                max(standard_error / var)
            FROM (FROM results.credit_loss UNION ALL BY NAME FROM results.economic_capital)
            WHERE confidence = 0.999"""
        ).fetchall()
    print(
        f"{loans:,} loans: run {seconds:.1f} s in {memory:.1f} GB; DuckDB {plain:.2f} s; "
        f"ratio {seconds / plain:.0f}\n"
        f"  what-if {what_if:.1f} s, {what_if / seconds:.2f} of the run"
        f"\n  largest standard error of 99.9% VaR {error:.2%}; for want of inputs, no {skipped}"
    )
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loans", type=int, nargs="+", default=[100_000, 1_000_000])
    parser.add_argument("--cold", action="store_true")
    chosen = parser.parse_args()
    with TemporaryDirectory() as folder, temporary_server() as url:
        os.environ["PREFECT_API_URL"] = url
        if chosen.cold:
            os.environ["NUMBA_CACHE_DIR"] = str(Path(folder, "compiled"))
        times = [measure(Path(folder, f"bank{at}"), size) for at, size in enumerate(chosen.loans)]
    if len(times) > 1:
        print(f"The last run took {times[-1] / times[0]:.1f} times the first")


if __name__ == "__main__":
    main()
