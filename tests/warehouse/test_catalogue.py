import json
import shutil
import subprocess
import sys
from datetime import date
from pathlib import Path

import duckdb
import pandas as pd
import pytest
from bank import TODAY, Bank, fixings, in_days, loan
from mismatched import settings

from descalce.settings.errors import WarehouseError
from descalce.warehouse import connect
from descalce.warehouse.catalogue import catalogue_faults, refresh_catalogue
from descalce.warehouse.storage import publish

pytestmark = pytest.mark.usefixtures("few_analyses")


def loaded(bank, balance=1000.0):
    bank.configure(settings())
    bank.load("fx", fixings([40.0]))
    bank.load("loans", [loan(1, balance=balance)])
    refresh_catalogue(bank.workspace)
    return bank


def lent(bank):
    return bank.sql("SELECT sum(balance) AS total FROM inputs.loans").total[0]


def test_every_table_and_column_of_every_schema_has_a_comment(bank):
    loaded(bank)
    ours = "database_name = 'descalce' AND NOT internal"
    columns = bank.sql(f"FROM duckdb_columns() WHERE {ours}")
    assert set(columns.schema_name) == {"results", "filed", "history", "inputs", "meta"}
    assert columns.comment.str.len().gt(5).all()
    for kind in ("tables", "views"):
        assert bank.sql(f"FROM duckdb_{kind}() WHERE {ours}").comment.notna().all()


def test_the_file_is_read_only_and_in_the_oldest_format(bank):
    catalogue = loaded(bank).workspace.catalogue
    assert catalogue.stat().st_mode & 0o222 == 0
    assert int.from_bytes(catalogue.read_bytes()[12:20], "little") == 64  # DuckDB 0.9 to 1.1


def test_a_connection_cannot_write_and_serves_pandas(bank):
    with connect(loaded(bank).folder) as database:
        with pytest.raises(duckdb.Error, match="read-only"):
            database.execute("DELETE FROM meta.loads")
        with pytest.warns(UserWarning, match="SQLAlchemy"):
            assert pd.read_sql("SELECT rate FROM inputs.fx", database).rate.tolist() == [40]


def test_an_open_connection_keeps_its_view_and_a_new_one_sees_the_correction(bank):
    with connect(loaded(bank).folder) as earlier:
        loaded(bank, balance=7.0)
        assert lent(bank) == 7
        assert earlier.sql("SELECT balance FROM inputs.loans").fetchall() == [(1000,)]


def test_a_client_that_took_the_write_lock_stops_nothing(bank):
    catalogue = loaded(bank).workspace.catalogue
    catalogue.chmod(0o644)
    script = (
        "import duckdb, sys; c = duckdb.connect(sys.argv[1]);"
        "c.execute('CREATE TABLE mine AS SELECT 1'); print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, catalogue], **pipes) as client:
        client.stdout.readline()
        assert lent(bank) == 1000
        assert lent(loaded(bank, balance=7.0)) == 7
        client.communicate(b"\n")
    assert lent(bank) == 7


@pytest.mark.parametrize("name", ["a'; DROP", "año=2025", "[x]*", 'say "hi"'])
def test_any_folder_name_works(tmp_path, name):
    assert lent(loaded(Bank(tmp_path / name))) == 1000


def test_a_folder_that_duckdb_cannot_write_under_is_refused_at_once(cli, tmp_path):
    assert 'leave "?" out' in cli("init", tmp_path / "a?", "--currency", "UYU", status=2).err


def test_a_moved_workspace_asks_for_a_rebuild_and_then_works(bank, cli, tmp_path):
    moved = shutil.move(loaded(bank).folder, tmp_path / "moved")
    query = ("sql", "-w", moved, "--csv", "SELECT balance FROM inputs.loans")
    assert "descalce rebuild" in cli(*query, status=1).err
    cli("rebuild", "-w", moved)
    assert cli(*query).out == "balance\n1000.0\n"


@pytest.mark.parametrize("damage", [b"", b"not a database" * 1000])
def test_a_damaged_catalogue_is_made_again_from_the_stored_files(bank, damage):
    catalogue = loaded(bank).workspace.catalogue
    catalogue.unlink()
    catalogue.write_bytes(damage)
    with pytest.raises(WarehouseError, match="descalce rebuild"):
        connect(bank.folder)
    refresh_catalogue(bank.workspace)
    assert lent(bank) == 1000


def test_what_a_client_wrote_is_not_carried_into_the_next_catalogue(bank):
    catalogue = loaded(bank).workspace.catalogue
    catalogue.chmod(0o644)
    with duckdb.connect(catalogue) as client:
        client.execute("UPDATE inputs.fx SET rate = 1")
    assert loaded(bank, balance=7.0).sql("FROM inputs.fx").rate.tolist() == [40]


@pytest.mark.parametrize("rebuild", [False, True])
def test_a_refresh_cut_short_of_its_rename_leaves_a_sound_catalogue(bank, monkeypatch, rebuild):
    def all_but_the_catalogue(staged, target):
        if target != bank.workspace.catalogue:
            publish(staged, target)

    loaded(bank).load("fx", fixings([41.0]))
    monkeypatch.setattr("descalce.warehouse.catalogue.publish", all_but_the_catalogue)
    refresh_catalogue(bank.workspace, rebuild)
    assert catalogue_faults(bank.workspace) == []


def test_a_lost_correction_is_not_forgotten_in_silence(bank, cli):
    loaded(loaded(bank), balance=7.0)
    lost = bank.sql("FROM meta.loads ORDER BY sequence DESC").load_id[0]
    shutil.rmtree(bank.workspace.warehouse / "loads" / lost)
    with pytest.raises(WarehouseError, match=f"{lost}. Restore"):
        refresh_catalogue(bank.workspace)
    assert lost in cli("rebuild", "-w", bank.folder).err
    assert lent(bank) == 1000


@pytest.mark.parametrize("kind", ["loads", "runs"])
def test_nothing_is_stored_while_a_folder_is_lost_so_restoring_it_mends_all(bank, cli, kind):
    first = loaded(bank).publish()
    correction = bank.load("fx", fixings([41.0]))
    lost = {"loads": correction.load_id, "runs": bank.publish().run_id}[kind]
    folder, aside = bank.workspace.warehouse / kind / lost, bank.folder / "aside"
    folder.rename(aside)
    stored = sorted(bank.workspace.warehouse.glob("*/*/manifest.json"))
    file = bank.drop("fx", fixings([42.0]))
    for command in (
        ["ingest", file, "--dataset", "fx"],
        ["approve", first.run_id],
        ["withdraw", bank.plan().inputs.loads[0].load_id],
        ["status"],
    ):
        assert f"{lost}. Restore" in cli(*command, "-w", bank.folder, status=1).err
    with pytest.raises(WarehouseError, match=lost):
        bank.publish(in_days(1))
    assert sorted(bank.workspace.warehouse.glob("*/*/manifest.json")) == stored
    aside.rename(folder)
    cli("verify", "-w", bank.folder)


def replace_a_lost_fixing(bank, cli, lost_rate, new_rate):
    loaded(bank)
    lost = bank.load("fx", fixings([lost_rate]))
    bank.publish()
    shutil.rmtree(bank.workspace.warehouse / "loads" / lost.load_id)
    cli("rebuild", "-w", bank.folder)
    bank.load("fx", fixings([new_rate]))


def test_a_run_is_not_questioned_or_reported_on_a_load_that_took_a_lost_ones_number(bank, cli):
    replace_a_lost_fixing(bank, cli, 41.0, 42.0)
    for command in (["what-if", "--depreciation", 0.1], ["report"]):
        assert "are not the inputs that run" in cli(*command, "-w", bank.folder, status=1).err

    bank.store(in_days(1))
    page = Path(cli("report", "-w", bank.folder).out.split()[0])
    assert page.parent.name == str(in_days(1))


def test_a_run_is_questioned_again_once_its_lost_rows_are_loaded_again(bank, cli):
    replace_a_lost_fixing(bank, cli, 41.0, 41.0)
    assert "41  →  45.1" in cli("what-if", "--depreciation", 0.1, "-w", bank.folder).out


def test_a_newer_format_is_refused(bank, cli):
    manifest = next(loaded(bank).workspace.warehouse.glob("loads/fx-*/manifest.json"))
    newer = json.loads(manifest.read_text()) | {"format_version": 99}
    manifest.unlink()
    manifest.write_text(json.dumps(newer))
    assert "format 99" in cli("rebuild", "-w", bank.folder, status=1).err


def test_inputs_show_each_dates_latest_snapshot_and_each_fixings_latest_value(bank):
    earlier = date(2025, 11, 30)
    bank.load("loans", [loan(1, as_of=earlier), loan(1), loan(2)])
    bank.load("loans", [loan(2, balance=5.0)])
    bank.load("fx", fixings([38.0, 39.0, 40.0]))
    bank.load("fx", fixings([41.0]))
    refresh_catalogue(bank.workspace)
    loans = bank.sql("SELECT as_of, loan_id, balance FROM inputs.loans ORDER BY ALL")
    assert [(day.date(), *rest) for day, *rest in loans.to_numpy()] == [
        (earlier, "1", 1000),
        (TODAY, "2", 5),
    ]
    assert bank.sql("FROM inputs.fx ORDER BY date").rate.tolist() == [38, 39, 41]
