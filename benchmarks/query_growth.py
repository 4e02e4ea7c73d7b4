"""How queries, publishing and the disk grow from 5 stored runs to 250.

    python benchmarks/query_growth.py [RUNS]

One real run of the demo is stored again under later dates: what is measured depends on how many
rows there are, not on their values.
"""

import os
import statistics
import sys
import time
from collections.abc import Callable
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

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


def measured(workspace: Workspace) -> dict[str, float]:
    def connect_and_query() -> None:
        with connect(workspace.root) as database:
            database.sql(QUERY).fetchall()

    figures = {"list one more run, ms": milliseconds(lambda: refresh_catalogue(workspace))}
    with connect(workspace.root) as database:
        figures["fx_var query, ms"] = milliseconds(lambda: database.sql(QUERY).fetchall(), 51)
        figures["a date's loans, ms"] = milliseconds(lambda: database.sql(LOAN_QUERY).fetchall(), 5)
    return figures | {
        "connect and query, ms": milliseconds(connect_and_query, 11),
        "find stale dates, ms": milliseconds(lambda: stale_dates(workspace)),
        "runs, MB": megabytes(workspace.warehouse / "runs"),
        "catalogue, MB": megabytes(workspace.catalogue),
    }


def main(many: int = 250) -> None:
    with TemporaryDirectory() as folder:
        workspace = Workspace.at(folder)
        make_demo(workspace)
        ingest_inbox(workspace, workspace.settings())
        store_date(folder, RUN_DATE)
        run = latest_run(workspace)
        tables = {name: read_result(workspace, run, name) for name in run.files}
        found = []
        for stored, wanted in ((1, FEW), (FEW, many)):
            for days in range(stored, wanted - 1):
                store_again(workspace, run, tables, days)
            refresh_catalogue(workspace)
            store_again(workspace, run, tables, wanted - 1)
            found.append(measured(workspace))
        prune_runs(workspace, RUN_DATE + timedelta(many))
        loads, pruned = (megabytes(workspace.warehouse / name) for name in ("loads", "runs"))
    print(f"{'stored runs':24}{FEW:10}{many:10}{'ratio':>8}")
    for name, few in found[0].items():
        print(f"{name:24}{few:10.1f}{found[1][name]:10.1f}{found[1][name] / few:8.1f}")
    print(f"Loads take {loads:.1f} MB. Pruned, the runs take {pruned:.1f} MB.")
    print(f"Target: the fx_var query at most 3 times slower. Load {os.getloadavg()[1]:.1f}.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
