"""What each further day of a backfill costs on the demo, against a single run with a server up.

    python benchmarks/backfill.py [DAYS]

Each figure is one `descalce` command in a new process, on its own copy of the loaded demo, with
an empty cache. A further day is the difference between backfills of DAYS days and of one day.
The short commands are medians of four.
"""

import os
import resource
import shutil
import subprocess
import sys
import time
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from timing import server_up

from descalce.demo.workspace import RUN_DATE, make_demo
from descalce.settings.workspace import Workspace
from descalce.tasks.intake.inbox import ingest_inbox
from descalce.tasks.state.calendar import business_days
from descalce.warehouse.catalogue import refresh_catalogue

DESCALCE = Path(sys.executable).with_name("descalce")


def cost(loaded: Workspace, *arguments: object) -> np.ndarray:
    """Return a command's seconds on the clock, and of its own processor time."""

    def now() -> np.ndarray:
        used = resource.getrusage(resource.RUSAGE_CHILDREN)
        return np.array([time.perf_counter(), used.ru_utime + used.ru_stime])

    with TemporaryDirectory() as folder:
        copy = Workspace.at(shutil.copytree(loaded.root, Path(folder, "demo")))
        refresh_catalogue(copy)
        started = now()
        done = subprocess.run(
            [DESCALCE, *map(str, arguments), "-w", copy.root],
            capture_output=True,
            text=True,
        )
        if done.returncode:
            raise SystemExit(done.stderr)
        return now() - started


def main(count: int = 60) -> None:
    with TemporaryDirectory() as folder, server_up():
        demo = Workspace.at(folder)
        make_demo(demo, snapshots=2 + count // 20)
        ingest_inbox(demo, demo.settings())
        start = RUN_DATE - timedelta(2 * count + 9)
        days = business_days(demo.settings(), start, RUN_DATE)[-count:]

        def short_commands() -> tuple[np.ndarray, np.ndarray]:
            one_day = ("backfill", "--from", days[0], "--to", days[0])
            return cost(demo, "run", "--as-of", RUN_DATE), cost(demo, *one_day)

        cost(demo, "run", "--as-of", RUN_DATE)  # compiles the kernels
        # Before and after the long one, since a machine's speed drifts.
        before = [short_commands() for _ in range(2)]
        whole = cost(demo, "backfill", "--from", days[0], "--to", days[-1])
        single, first = np.median([*before, *(short_commands() for _ in range(2))], axis=0)
    further = (whole - first) / (count - 1)
    print(f"{'':24}{'clock':>8}{'processor':>11}")
    rows = {"single run": single, "backfill of 1 day": first, f"backfill of {count} days": whole}
    for name, (clock, processor) in (rows | {"each further day": further}).items():
        print(f"{name:24}{clock:7.1f}s{processor:10.1f}s")
    ratios = further / single
    print(f"{'further day / run':24}{ratios[0]:8.2f}{ratios[1]:11.2f}   (target: at most 0.20)")
    print(f"{os.cpu_count()} processors, load {os.getloadavg()[1]:.1f}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
