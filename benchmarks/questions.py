"""How long the commands that need no Prefect take on the demo, beside importing their libraries."""

import subprocess
import sys
from functools import partial
from tempfile import TemporaryDirectory

from daily_run import command
from timing import best_time

QUESTIONS = (
    ("what-if", "--depreciation", "0.45"),
    ("quote", "--days", "720", "--max-depreciation", "0.3"),
    ("explain", "L0000001"),
)


def main() -> None:
    imports = [sys.executable, "-c", "import duckdb, pandas, pydantic, scipy.special"]
    floor, _ = best_time(lambda: subprocess.run(imports, check=True))
    print(f"Importing DuckDB, pandas, pydantic and SciPy: {floor:.2f} s")
    print(f"--help: {best_time(partial(command, '--help'))[0]:.2f} s")
    with TemporaryDirectory() as folder:
        print(f"The demo itself: {command('demo', folder)[0]:.0f} s")
        for question in QUESTIONS:
            seconds, _ = best_time(partial(command, *question, "-w", folder))
            print(f"{question[0]}: {seconds:.2f} s, {seconds / floor:.1f} times the imports")


if __name__ == "__main__":
    main()
