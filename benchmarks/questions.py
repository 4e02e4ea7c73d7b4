"""How long each question takes on the demo, and on a large bank beside the demo and its daily run.

Each command runs as a user would start it, in a process of its own.
"""

import argparse
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

from daily_run import prepare
from timing import Cost, best_time, server_up, timed_command

from descalce.demo.workspace import RUN_DATE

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


def costs_on(folder: Path, questions: dict[str, tuple[str, ...]], repeats: int) -> dict[str, Cost]:
    return {
        name: min(timed_command(*words, "-w", folder) for _ in range(repeats))
        for name, words in questions.items()
    }


def share(cost: Cost, whole: Cost) -> str:
    return f"{cost}; {cost.seconds / whole.seconds:.2f} ({cost.cpu / whole.cpu:.2f} by CPU)"


def daily_run(folder: Path, loans: int) -> Cost:
    # Elsewhere, since a command's peak of memory starts at that of the process that starts it.
    with ProcessPoolExecutor(1, get_context("spawn")) as other:
        other.submit(prepare, folder, loans).result()
    return timed_command("run", "-w", folder, "--as-of", RUN_DATE)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loans", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    loans, repeats = vars(parser.parse_args()).values()
    with TemporaryDirectory() as folder:
        demo, large = Path(folder, "demo"), Path(folder, "large")
        with server_up():
            timed_command("demo", demo)
            run = daily_run(large, loans)
        imports = [sys.executable, "-c", "import duckdb, pandas, pydantic, scipy.special"]
        floor, _ = best_time(lambda: subprocess.run(imports, check=True))
        print(f"Importing DuckDB, pandas, pydantic and SciPy: {floor:.2f} s")
        print(f"--help: {min(timed_command('--help') for _ in range(repeats))}")

        print("On the demo (target: 3 s)")
        small = costs_on(demo, about_one_borrower("L0000001", "B000001") | WHAT_IFS, repeats)
        for name, cost in small.items():
            print(f"  {name}: {cost}; {cost.seconds / floor:.1f} times the imports")
        print(f"On {loans:,} loans, whose daily run takes {run}")
        about_one = about_one_borrower("L00000001", "B0000001")
        for name, cost in costs_on(large, about_one, repeats).items():
            print(f"  {name}: {share(cost, small[name])} times the demo's (target: 1.5)")
        for name, cost in costs_on(large, WHAT_IFS, repeats).items():
            print(f"  {name}: {share(cost, run)} of the run (target: 0.2)")


if __name__ == "__main__":
    main()
