import os
import subprocess
import sys
import threading
import time
from datetime import date, timedelta

import pyarrow as pa
import pytest

from descalce.settings.errors import DataRefused
from descalce.settings.workspace import Workspace
from descalce.tasks.intake import arrival, inbox
from descalce.tasks.intake.acceptance import accept_rows
from descalce.tasks.intake.inbox import ingest_inbox, waiting_files
from descalce.warehouse import connect
from descalce.warehouse.datasets import DATASETS, FX

FIXING = "date,base,quote,rate\n2025-12-30,USD,UYU,40\n"
BALANCE = "as_of,currency,assets,liabilities\n2025-12-31,UYU,800,600\n2025-12-31,USD,400,80\n"


@pytest.fixture
def workspace(tmp_path):
    workspace = Workspace.at(tmp_path)
    workspace.write_starter_files("UYU", "basel", "en")
    workspace.make_inbox(DATASETS)
    return workspace


def drop(workspace, name, text, age=100):
    path = workspace.inbox / name
    path.write_text(text)
    os.utime(path, (time.time() - age,) * 2)
    return path


def ingest(workspace):
    return [load.file for load in ingest_inbox(workspace, workspace.settings())]


def query(workspace, sql):
    with connect(workspace.root) as database:
        return database.sql(sql).fetchall()


def test_fixings_load_first_then_the_oldest_and_convert_local_equivalents(workspace):
    drop(workspace, "balance/a.csv", BALANCE.replace("400", "440"), age=200)
    drop(workspace, "balance/b.csv", BALANCE, age=300)
    drop(workspace, "balance/map.toml", "[local_equivalents]")
    drop(workspace, "fx/new.csv", FIXING)
    assert ingest(workspace) == ["new.csv", "b.csv", "a.csv"]
    assert waiting_files(workspace) == []
    stored = query(workspace, "SELECT assets, liabilities FROM inputs.balance ORDER BY currency")
    assert stored == [(11, 2), (800, 600)]


def test_local_equivalents_are_converted_at_the_rate_that_a_run_would_use(workspace):
    """The legs of the cross were last fixed on different days."""
    day = date.fromisoformat(BALANCE.splitlines()[1][:10])
    legs = f"{day - timedelta(1)},EUR,USD,1.25\n{day},EUR,UYU,50\n"
    drop(workspace, "fx/legs.csv", "date,base,quote,rate\n" + legs)
    drop(workspace, "balance/b.csv", BALANCE)
    drop(workspace, "balance/map.toml", "[local_equivalents]")
    ingest(workspace)
    assert query(workspace, "SELECT assets FROM inputs.balance WHERE currency = 'USD'") == [(10,)]


def test_a_refused_file_stays_and_what_came_before_it_is_published(workspace):
    drop(workspace, "fx/good.csv", FIXING)
    bad = drop(workspace, "balance/bad.csv", BALANCE.replace("400", "x"))
    with pytest.raises(DataRefused, match="line 3, assets"):
        ingest(workspace)
    assert waiting_files(workspace) == [bad]
    assert query(workspace, "SELECT file FROM meta.loads") == [("good.csv",)]


def test_dying_before_the_move_neither_doubles_the_load_nor_overwrites(workspace, monkeypatch):
    (workspace.archive / "fx").mkdir(parents=True)
    (workspace.archive / "fx" / "fx.csv").write_text("last week's")
    drop(workspace, "fx/fx.csv", FIXING)
    with monkeypatch.context() as patched:
        patched.setattr(inbox.shutil, "move", lambda *_: sys.exit())
        with pytest.raises(SystemExit):
            ingest(workspace)
    assert ingest(workspace) == []
    assert query(workspace, "SELECT count(*) FROM meta.loads") == [(1,)]
    archived = {path.name: path.read_text() for path in (workspace.archive / "fx").iterdir()}
    assert archived == {"fx.csv": "last week's", "fx.2.csv": FIXING}


def test_temporary_files_are_skipped_and_strays_are_named(workspace, monkeypatch):
    warned = []
    monkeypatch.setattr(inbox.log, "warning", lambda _, path, *rest: warned.append(str(path)))
    for name in ("fx/.hidden", "fx/~$open.xlsx", "fx/a.csv.part", "fx/map.toml", "loans.csv"):
        drop(workspace, name, "")
    assert (ingest(workspace), warned) == ([], ["loans.csv"])


def test_a_file_is_read_only_when_its_copy_is_complete(workspace):
    path = drop(workspace, "fx/fx.csv", FIXING, age=0)

    def finish():
        with path.open("a") as file:
            file.write("2025-12-31,USD,UYU,41\n")

    threading.Timer(0.5, finish).start()
    ingest(workspace)
    assert query(workspace, "SELECT max(rate) FROM inputs.fx") == [(41,)]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux shows that a file has a writer")
def test_a_copy_that_has_stalled_stops_the_run(workspace, monkeypatch):
    monkeypatch.setattr(arrival, "PATIENCE_SECONDS", 0.2)
    path = drop(workspace, "fx/fx.csv", FIXING)
    with path.open("a"), pytest.raises(DataRefused, match="still being written"):
        ingest(workspace)


def test_looking_at_the_inbox_imports_nothing_heavy():
    code = "import sys, descalce.tasks.intake.inbox; print(*sys.modules)"
    imported = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True)
    assert not {b"pandas", b"great_expectations"} & set(imported.stdout.split())


def test_typed_rows_are_judged_as_a_files_are(workspace):
    rows = [
        {"date": date(2025, 12, day), "base": "USD", "quote": "UYU", "rate": day - 1, "line": day}
        for day in range(1, 31)
    ]
    accepted = accept_rows(FX, pa.Table.from_pylist(rows), "bcu", workspace.settings())
    assert accepted.rows.num_rows == 29
    assert accepted.rejected.to_pylist() == [
        {"line": 1, "column_name": "rate", "value": "0", "reason": "is not above zero"}
    ]


def test_a_file_is_read_on_a_disk_that_refuses_every_lease(workspace, monkeypatch):
    def as_on_nfs(*_):
        raise BlockingIOError

    monkeypatch.setattr(arrival.fcntl, "fcntl", as_on_nfs)
    monkeypatch.setattr(arrival, "PATIENCE_SECONDS", 0.2)
    drop(workspace, "fx/fx.csv", FIXING)
    assert ingest(workspace) == ["fx.csv"]
    assert list((workspace.inbox / "fx").iterdir()) == []


def test_an_older_workspace_gains_the_folders_that_it_lacks(workspace):
    (workspace.inbox / "indices").rmdir()
    ingest(workspace)
    assert (workspace.inbox / "indices").is_dir()
