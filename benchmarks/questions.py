"""How long each question takes on the demo, and on a large bank beside the demo and its daily run.

Each command runs as a user would start it, in a process of its own.
"""

import argparse
import os
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from daily_run import command
from retail_book import make_retail_bank
from timing import best_time

from descalce.demo.workspace import RUN_DATE
from descalce.flows.server import temporary_server
from descalce.tasks.intake.inbox import ingest_inbox

SHOCK = ("what-if", "--depreciation", "0.45")
WHAT_IFS = {
    "what-if": SHOCK,
    "what-if --hedge": (*SHOCK, "--hedge", "USD=5000000"),
    "what-if --convert": (*SHOCK, "--convert", "mismatched AND rating IN ('B', 'CCC')"),
    "what-if --sell": (*SHOCK, "--sell", "currency = 'USD' AND region = 'north'"),
}


def about_one_borrower(loan: str, obligor: str) -> dict[str, tuple[str, ...]]:
    return {
        "explain": ("explain", loan),
        "explain --obligor": ("explain", "--obligor", obligor),
        "quote": ("quote", "--days", "720", "--obligor", obligor, "--rating", "BB"),
    }


def seconds_on(folder: Path, questions: dict[str, tuple[str, ...]]) -> dict[str, float]:
    return {
        name: best_time(lambda words=words: command(*words, "-w", folder))[0]
        for name, words in questions.items()
    }


def daily_run(folder: Path, loans: int) -> float:
    workspace, book = make_retail_bank(folder, loans)
    ingest_inbox(workspace, workspace.settings())
    shutil.move(book, workspace.inbox / "loans")
    return command("run", "-w", folder, "--as-of", RUN_DATE)[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loans", type=int, default=1_000_000)
    loans = parser.parse_args().loans
    with TemporaryDirectory() as folder:
        demo, large = Path(folder, "demo"), Path(folder, "large")
        with temporary_server() as url:
            os.environ["PREFECT_API_URL"] = url
            command("demo", demo)
            run = daily_run(large, loans)
        imports = [sys.executable, "-c", "import duckdb, pandas, pydantic, scipy.special"]
        floor, _ = best_time(lambda: subprocess.run(imports, check=True))
        print(f"Importing DuckDB, pandas, pydantic and SciPy: {floor:.2f} s")
        print(f"--help: {best_time(lambda: command('--help'))[0]:.2f} s")

        print("On the demo (target: 3 s)")
        small = seconds_on(demo, about_one_borrower("L0000001", "B000001") | WHAT_IFS)
        for name, seconds in small.items():
            print(f"  {name}: {seconds:.2f} s, {seconds / floor:.1f} times the imports")
        print(f"On {loans:,} loans, whose daily run takes {run:.0f} s")
        for name, seconds in seconds_on(large, about_one_borrower("L00000001", "B0000001")).items():
            print(
                f"  {name}: {seconds:.2f} s, {seconds / small[name]:.2f} of the demo (target: 1.5)"
            )
        for name, seconds in seconds_on(large, WHAT_IFS).items():
            print(f"  {name}: {seconds:.1f} s, {seconds / run:.2f} of the run (target: 0.2)")


if __name__ == "__main__":
    main()
