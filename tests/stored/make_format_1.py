"""Make `format_1.tar.xz`: a small workspace, and the value of every row that it shows.

    PYTHONPATH=tests/support python tests/stored/make_format_1.py

Once a format is released, its file is never made again: every later release must open it as it
is. A new format gets a script and a file of its own.
"""

import json
import shutil
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import numpy as np
import pyarrow as pa
from bank import TODAY, Bank, fixings, in_days, loan, walk
from mismatched import balance, settings

from descalce.tasks.mismatch import breakeven
from descalce.tasks.operations.backfill import store_date
from descalce.tasks.operations.marking import approve_run, prune_runs, withdraw_load
from descalce.tasks.publication import AnalysisFailed
from descalce.warehouse import connect
from descalce.warehouse.catalogue import refresh_catalogue
from descalce.warehouse.manifests import Check

SETTINGS = """
[market]
window = 60
[limits]
mismatch_value = 100
[[stress]]
name = "deval_35"
depreciation = 0.35
downgrades = { A = { BB = 0.5 }, BBB = { BB = 0.5 } }
[credit]
provision_rates = { A = 0.005, BBB = 0.01, BB = 0.03 }
[hedging]
expected_profit = 3000
spread = 0.002
views = [{ currencies = { USD = 1 }, expected_return = 0.1 }]
"""
EVE = in_days(-1)
TABLES = """SELECT table_schema || '.' || table_name FROM information_schema.tables
    WHERE table_catalog = 'descalce' AND table_name != 'catalogue' ORDER BY ALL"""


def fill(bank):
    """Give the workspace one of everything that can be stored."""
    bank.configure(settings(rest=SETTINGS))
    bank.load(
        "fx",
        fixings(walk(np.random.default_rng(1).normal(0, 0.006, 63))),
        known_at=datetime(2026, 1, 1, tzinfo=UTC),
        rejected=pa.table({"line": [99], "column_name": ["rate"], "value": ["x"], "reason": ["?"]}),
        checks=[Check(name="rate_is_a_number", status="warning", dataset="fx", failing_rows=1)],
    )
    bank.load("curves", [{"date": EVE, "currency": "BRL", "tenor_days": 360, "rate": 0.1}])
    bank.load("ratings", [{"date": in_days(-400), "obligor_id": "1", "rating": "AA"}])
    bank.load("obligors", [{"as_of": EVE, "obligor_id": "1", "name": "Peña S.A.", "spread": 0.02}])
    bank.load("balance", balance(("UYU", 9e4, 7e4, 1), ("USD", 3000, 2900, 1), as_of=EVE))
    bank.load("capital", [{"as_of": EVE, "capital": 24_000.0}])
    terms = {"as_of": EVE, "currency": "USD", "strike": 41.0, "maturity_date": in_days(90)}
    trades = [{"trade_id": kind, "kind": kind, "notional": 50.0} for kind in ("forward", "call")]
    bank.load("derivatives", [trade | terms for trade in trades])
    for day in (EVE, TODAY):
        for number, part in enumerate(("north", "south"), start=1):
            book = [loan(number, as_of=day, max_depreciation=0.1 * number)]
            bank.load("loans", book, part=part, declared_parts=["north", "south"])
    bank.publish(EVE)
    approve_run(bank.workspace, bank.publish().run_id, "Filed")
    filed_at = datetime.now(UTC)
    wrong = bank.load("capital", [{"as_of": TODAY, "capital": 24.0}])
    bank.load("fx", fixings([40.5]))
    withdraw_load(bank.workspace, wrong.load_id, "In thousands")
    bank.publish()
    bank.publish(known_at=filed_at)
    with patch.object(breakeven, "_past_strike", side_effect=MemoryError), suppress(AnalysisFailed):
        store_date(str(bank.folder), in_days(2))
    refresh_catalogue(bank.workspace)
    prune_runs(bank.workspace, TODAY)


def shown(folder):
    with connect(folder) as database:
        return {
            table: database.sql(f"FROM {table}").to_arrow_table().to_pydict()
            for (table,) in database.sql(TABLES).fetchall()
        }


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        bank = Bank(Path(folder))
        fill(bank)
        (bank.folder / "expected.json").write_text(json.dumps(shown(folder), default=str))
        bank.workspace.catalogue.unlink()
        (bank.workspace.warehouse / "catalogue.sha256").unlink()
        for disposable in ("cache", "inbox", "warehouse/locks", "warehouse/staging"):
            shutil.rmtree(bank.folder / disposable, ignore_errors=True)
        shutil.make_archive(str(Path(__file__).with_name("format_1")), "xztar", folder)
