"""A small run that must start its own Prefect server, beside the same run with one up.

The bank is the manual's example. Each run is a process of its own, on a new workspace. The first
with no server has an empty user's cache too, so its server also migrates a database.
"""

import argparse
import os
import shutil
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from timing import Cost, server_up, timed_command

_EXAMPLE = Path(__file__).parents[1] / "docs" / "example"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=2)
    repeats, numbers = parser.parse_args().repeats, count()
    with TemporaryDirectory() as folder:
        timed_command("init", bank := Path(folder, "bank"), "--currency", "UYU", "--rules", "uy")
        shutil.copytree(_EXAMPLE, bank / "inbox", dirs_exist_ok=True)

        def run() -> Cost:
            copy = shutil.copytree(bank, Path(folder, str(next(numbers))))
            return timed_command("run", "-w", copy, "--as-of", "2025-12-31")

        with server_up():
            up = min(run() for _ in range(repeats))
        os.environ["XDG_CACHE_HOME"] = str(Path(folder, "cache"))
        first, later = run(), min(run() for _ in range(repeats))
    print(f"with a server up: {up}")
    for name, cost in (("with none", later), ("with none, the first time", first)):
        ratios = f"{cost.seconds / up.seconds:.2f}; of CPU time {cost.cpu / up.cpu:.2f}"
        print(f"{name}: {cost}; ratio {ratios}")


if __name__ == "__main__":
    main()
