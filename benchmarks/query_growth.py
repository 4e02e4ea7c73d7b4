"""How queries, publishing and the disk grow from 5 stored runs to 250.

    python benchmarks/query_growth.py [RUNS]

One real run of the demo is stored again under later dates: what is measured depends on how many
rows there are, not on their values.
"""

import os
import shutil
import statistics
import sys
import time
from collections.abc import Callable
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
import pyarrow as pa

from descalce.demo.workspace import RUN_DATE, make_demo
from descalce.settings.workspace import Workspace
from descalce.tasks.intake.inbox import ingest_inbox
from descalce.tasks.operations.backfill import store_date
from descalce.tasks.operations.marking import prune_runs
from descalce.tasks.operations.status import stale_dates
from descalce.warehouse import connect
from descalce.warehouse.catalogue import refresh_catalogue
from descalce.warehouse.manifests import Run
from descalce.warehouse.runs import commit_run, latest_run, new_run_id, read_result
from descalce.warehouse.storage import staging_folder, write_parquet

FEW = 5
QUERY = "SELECT as_of, var FROM results.fx_var WHERE method = 'historical' AND horizon_days = 1"
LOAN_QUERY = f"SELECT sum(value) FROM results.loan_mismatch WHERE as_of = '{RUN_DATE}'"


def store_again(workspace: Workspace, run: Run, tables: dict[str, pa.Table], days: int) -> None:
    as_of = run.as_of + timedelta(days)
    labels = {"as_of": as_of, "run_id": new_run_id(as_of)}
    with staging_folder(workspace) as staging:
        files = {}
        for name, rows in tables.items():
            for at, (column, label) in enumerate(labels.items()):
                rows = rows.set_column(at, column, pa.repeat(label, rows.num_rows))
            files[name] = write_parquet(rows, staging, name)
        again = run.model_copy(update=labels | {"files": files})
        commit_run(workspace, again, staging, yields_to=lambda _: False)


def milliseconds(work: Callable[[], object], repeats: int = 1) -> float:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return 1000 * statistics.median(times)


def megabytes(path: Path) -> float:
    files = path.rglob("*") if path.is_dir() else [path]
    return sum(file.stat().st_size for file in files if file.is_file()) / 1e6


def upkeep(workspace: Workspace) -> dict[str, float]:
    return {
        "list one more run, ms": milliseconds(lambda: refresh_catalogue(workspace)),
        "find stale dates, ms": milliseconds(lambda: stale_dates(workspace)),
        "runs, MB": megabytes(workspace.warehouse / "runs"),
        "catalogue, MB": megabytes(workspace.catalogue),
    }


def queries(workspace: Workspace) -> dict[str, float]:
    def connect_and_query() -> None:
        with connect(workspace.root) as database:
            database.sql(QUERY).fetchall()

    with connect(workspace.root) as database:
        return {
            "fx_var query, ms": milliseconds(lambda: database.sql(QUERY).fetchall(), 9),
            "the same and connect, ms": milliseconds(connect_and_query),
            "a date's loans, ms": milliseconds(lambda: database.sql(LOAN_QUERY).fetchall()),
        }


def grown(workspace: Workspace, run: Run, stored: int, wanted: int) -> dict[str, float]:
    tables = {name: read_result(workspace, run, name) for name in run.files}
    for days in range(stored, wanted - 1):
        store_again(workspace, run, tables, days)
    refresh_catalogue(workspace)
    store_again(workspace, run, tables, wanted - 1)
    return upkeep(workspace)


def main(many: int = 250) -> None:
    with TemporaryDirectory() as folder:
        small = Workspace.at(Path(folder, "small"))
        make_demo(small)
        ingest_inbox(small, small.settings())
        store_date(str(small.root), RUN_DATE)
        run = latest_run(small)
        found = {small: grown(small, run, 1, FEW)}
        large = Workspace.at(shutil.copytree(small.root, Path(folder, "large")))
        found[large] = grown(large, run, FEW, many)
        # In turns, so that a busy machine slows both alike.
        turns = [{each: queries(each) for each in found} for _ in range(15)]
        for each in found:
            medians = pd.DataFrame([turn[each] for turn in turns]).median().to_dict()
            found[each] = medians | found[each]
        prune_runs(large, RUN_DATE + timedelta(many))
        loads, pruned = (megabytes(large.warehouse / name) for name in ("loads", "runs"))
    print(f"{'stored runs':26}{FEW:8}{many:10}{'ratio':>8}")
    for name, few in found[small].items():
        print(f"{name:26}{few:8.1f}{found[large][name]:10.1f}{found[large][name] / few:8.1f}")
    print(f"Loads take {loads:.1f} MB. Pruned, the runs take {pruned:.1f} MB.")
    print(f"Target: the fx_var query at most 3 times slower. Load {os.getloadavg()[1]:.1f}.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
