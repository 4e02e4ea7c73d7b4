"""How long a million-row Spanish loan book takes to store, against DuckDB on its clean twin.

    python benchmarks/read_million.py [ROWS]

Both sides run in this process, in turn, and each one's best time counts. Imports are not timed.
Memory is that of `descalce ingest`, in a process of its own.
"""

import shutil
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
from timing import timed_command

import descalce.expectations.validation  # noqa: F401  (so that importing it is not timed)
from descalce.settings.workspace import Workspace
from descalce.sources.mapping import Mapping
from descalce.tasks.intake.acceptance import accept_files
from descalce.tasks.intake.ingestion import store
from descalce.warehouse import connect
from descalce.warehouse.datasets import LOANS

REPEATS = 3
BOOK = """
    SELECT DATE '2025-12-31' AS as_of,
        printf('%09d', hash(i) % 1000 * 1000000 + i) AS loan_id,
        printf('%07d', hash(i, 1) % 400000) AS obligor_id,
        ['UYU', 'USD'][1 + i % 2] AS currency,
        (hash(i, 2) % 500000000 / 100)::DECIMAL(18, 2) AS balance,
        DATE '2026-01-01' + (hash(i, 3) % 7000)::INT AS maturity_date,
        ['A', 'BBB', 'BB', 'B'][1 + i % 4] AS rating,
        (hash(i, 4) % 3000 / 10000)::DECIMAL(6, 4) AS interest_rate,
        ['Construcción', 'Ganadería', 'Comercio'][1 + i % 3] AS sector
    FROM range($rows) numbers(i)"""
IN_SPANISH = """
    SELECT strftime(as_of, '%d/%m/%Y') AS "Fecha de corte", loan_id AS "Nro. operación",
        obligor_id AS "Cód. cliente", if(currency = 'USD', 'US$', '$U') AS "Moneda",
        translate(format('{:,.2f}', balance), ',.', '.,') AS "Saldo",
        strftime(maturity_date, '%d/%m/%Y') AS "Vencimiento", rating AS "Calificación",
        replace(format('{:.2f} %', interest_rate * 100), '.', ',') AS "Tasa de interés",
        sector AS "Sector"
    FROM book"""


def write_twins(clean: Path, spanish: Path, rows: int) -> None:
    with duckdb.connect() as database:
        database.execute(f"CREATE TABLE book AS {BOOK}", {"rows": rows})
        database.table("book").write_csv(str(clean))
        database.sql(IN_SPANISH).write_csv(str(spanish.with_suffix(".utf8")), sep=";")
    with (
        spanish.with_suffix(".utf8").open(encoding="utf-8") as lines,
        spanish.open("w", encoding="cp1252", newline="\r\n") as file,
    ):
        file.write("Cartera de créditos\n\n")
        shutil.copyfileobj(lines, file)


def load_with_duckdb(file: Path, target: Path) -> None:
    with duckdb.connect(target) as database:
        database.execute("CREATE TABLE loans AS FROM read_csv(?)", [str(file)])


def load_with_descalce(file: Path, target: Path) -> None:
    workspace = Workspace.at(target)
    workspace.write_starter_files("UYU", "basel", "en")
    store(workspace, accept_files([(file, Mapping())], LOANS, workspace.settings(), workspace))


def seconds(load: Callable[[Path, Path], None], file: Path, target: Path) -> float:
    start = time.perf_counter()
    load(file, target)
    return time.perf_counter() - start


def main(rows: int) -> None:
    with TemporaryDirectory() as temporary:
        folder = Path(temporary)
        clean, spanish = folder / "clean.csv", folder / "cartera.csv"
        # Elsewhere, since a command's peak memory starts from its parent's.
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            pool.submit(write_twins, clean, spanish, rows).result()
        Workspace.at(folder / "alone").write_starter_files("UYU", "basel", "en")
        cost = timed_command("ingest", spanish, "--dataset", "loans", "-w", folder / "alone")
        times = [
            (
                seconds(load_with_duckdb, clean, folder / f"plain{turn}.duckdb"),
                seconds(load_with_descalce, spanish, folder / f"bank{turn}"),
            )
            for turn in range(REPEATS)
        ]
        sums = "SELECT count(*), sum(balance::DECIMAL(18, 2)), max(maturity_date) FROM {}"
        with duckdb.connect(folder / "plain0.duckdb") as plain, connect(folder / "bank0") as bank:
            expected = plain.sql(sums.format("loans")).fetchall()
            if bank.sql(sums.format("inputs.loans")).fetchall() != expected:
                raise SystemExit("The two loads differ.")
    theirs, ours = map(min, zip(*times, strict=True))
    print(f"{rows:,} rows: DuckDB {theirs:.2f} s, descalce {ours:.2f} s, ratio {ours / theirs:.1f}")
    print(f"  the whole command: {cost}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000)
