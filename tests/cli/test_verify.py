import json
import random
import shutil
import subprocess

import duckdb
import pytest
from bank import TODAY, Bank, fixings, in_days, loan
from mismatched import LITTLE_WORK, with_loans

from descalce.settings.errors import WarehouseError
from descalce.settings.workspace import Workspace
from descalce.tasks.engine.cache import ContentCache
from descalce.tasks.mismatch import breakeven, valuation
from descalce.tasks.operations.marking import approve_run, withdraw_load
from descalce.tasks.state.book import pair_models
from descalce.warehouse.catalogue import refresh_catalogue
from descalce.warehouse.integrity import inspect_files
from descalce.warehouse.manifests import Approval, Pruning
from descalce.warehouse.marks import add_mark


@pytest.fixture(scope="module")
def audited(tmp_path_factory):
    """One approved run, after which its fixing was withdrawn and its book and settings changed."""
    bank = with_loans(
        Bank(tmp_path_factory.mktemp("audited")), [loan(1), loan(2)], rest=LITTLE_WORK
    )
    wrong = bank.load("fx", fixings([41.0]))
    approve_run(bank.workspace, bank.publish().run_id, None)
    withdraw_load(bank.workspace, wrong.load_id, None)
    bank.load("loans", [loan(1, balance=5.0)])
    bank.configure("")
    return bank


def test_a_run_reproduces_from_what_it_knew_and_with_no_cache(audited, cli, monkeypatch):
    monkeypatch.setattr(ContentCache, "_read", None)
    shown = cli("verify", "-w", audited.folder).out
    tables = len(audited.sql("FROM meta.run_files"))
    assert "stored files match their hashes" in shown
    assert f"reproduces:\n  {tables} tables are the same byte for byte" in shown


def test_one_changed_byte_in_any_stored_file_is_caught(audited, cli):
    files = [
        path
        for kind in ("loads", "runs", "marks")
        for path in audited.workspace.warehouse.glob(f"{kind}/*/*")
    ]
    assert {path.suffix for path in files} == {".parquet", ".json", ""}
    for path in sorted(files):
        whole = path.read_bytes()
        damaged = bytearray(whole)
        damaged[random.Random(path.name).randrange(len(whole))] ^= 1
        path.chmod(0o644)
        path.write_bytes(damaged)
        try:
            assert str(path.parent) in cli("verify", "-w", audited.folder, status=1).err
        finally:
            path.write_bytes(whole)
    assert inspect_files(audited.workspace).faults == []


@pytest.mark.parametrize(
    ("lost", "cause"),
    [
        ("runs/*/figures.parquet", "figures.parquet is missing"),
        ("runs/*", "the approved run"),
        ("marks/withdrawal-*", "load or withdrawal number 4 is missing"),
        ("marks/approval-*", "is in the catalogue, and its folder is missing"),
    ],
)
def test_a_lost_file_or_folder_is_caught(audited, cli, tmp_path, lost, cause):
    path = next(audited.workspace.warehouse.glob(lost))
    aside = shutil.move(path, tmp_path)
    try:
        assert cause in cli("verify", "-w", audited.folder, "--files-only", status=1).err
    finally:
        shutil.move(aside, path)


@pytest.fixture
def copied(audited, tmp_path):
    return Workspace.open(shutil.copytree(audited.folder, tmp_path / "copy"))


def test_a_catalogue_that_a_client_has_changed_is_caught(copied, cli):
    copied.catalogue.chmod(0o644)
    with duckdb.connect(copied.catalogue) as client:
        client.execute("UPDATE history.figures SET value = 1")
    assert "descalce rebuild" in cli("verify", "-w", copied.root, status=1).err
    copied.catalogue.unlink()
    assert inspect_files(copied).faults == [], "a backup has no catalogue"


def test_a_copy_of_a_run_beside_it_is_refused_rather_than_counted_twice(copied):
    run = next(copied.warehouse.glob("runs/*"))
    shutil.copytree(run, f"{run} copy")
    [fault] = inspect_files(copied).faults
    assert f"{run} copy holds {run.name}" in fault
    with pytest.raises(WarehouseError, match="move it out"):
        refresh_catalogue(copied)


def test_two_marks_of_one_number_are_caught(copied):
    run_id = next(copied.warehouse.glob("runs/*")).name
    add_mark(copied, Approval, run_id=run_id, as_of=TODAY, sequence=1)
    assert inspect_files(copied).faults == ["approval number 1 is stored twice"]


def test_it_needs_no_right_to_write(copied, cli):
    # A file in a folder's place stops root too, which permissions would not.
    for name in ("locks", "staging"):
        shutil.rmtree(copied.warehouse / name)
        (copied.warehouse / name).touch()
    assert "reproduces" in cli("verify", "-w", copied.root).out


@pytest.mark.parametrize(("factor", "status"), [(1 + 1e-13, 0), (1 + 1e-6, 1)])
def test_rounding_is_no_fault_in_a_pruned_table_either(copied, cli, monkeypatch, factor, status):
    run_id = next(copied.warehouse.glob("runs/*")).name
    add_mark(copied, Pruning, tables={run_id: ["loan_mismatch"]})
    valued = valuation.valued_loans
    monkeypatch.setattr(
        valuation, "valued_loans", lambda *given: valued(*given).eval(f"value = value * {factor}")
    )
    shown = cli("verify", "-w", copied.root, status=status)
    assert status or "not compared: loan_mismatch" in shown.out


@pytest.mark.skipif(not shutil.which("sha256sum"), reason="needs coreutils")
def test_an_auditor_needs_only_sha256sum(audited):
    folder = next(audited.workspace.warehouse.glob("runs/*"))
    checked = subprocess.check_output(["sha256sum", "-c", "SHA256SUMS"], cwd=folder, text=True)
    assert checked.count(": OK") == len([*folder.iterdir()]) - 1


@pytest.mark.parametrize(
    ("factor", "status", "said"),
    [(1 + 1e-6, 1, "loan_mismatch.value differs in 2 of 2 rows"), (1 + 1e-13, 0, "equal within")],
)
def test_code_that_now_gives_other_numbers(audited, cli, monkeypatch, factor, status, said):
    valued = valuation.valued_loans
    monkeypatch.setattr(
        valuation, "valued_loans", lambda *given: valued(*given).eval(f"value = value * {factor}")
    )
    shown = cli("verify", "-w", audited.folder, f"{TODAY}@filed", status=status)
    assert said in shown.out + shown.err


def statuses(cli, folder, **how):
    return json.loads(cli("verify", "-w", folder, "--json", **how).out)["analyses"]


def test_json_names_the_analyses_that_differ_and_those_that_did_not_run(audited, cli, monkeypatch):
    right = breakeven._past_strike
    monkeypatch.setattr(breakeven, "_past_strike", lambda *batch: right(*batch) / 2)
    found = statuses(cli, audited.folder, status=1)
    assert [name for name in found if found[name] == "differs"] == ["breakeven_curve"]
    assert (found["mismatch"], found["capital_stress"]) == ("same", "not_run")


def test_a_changed_shared_value_spares_only_what_reads_it(audited, cli, monkeypatch):
    monkeypatch.setitem(vars(pair_models.pair_models), "version", 99)
    found = statuses(cli, audited.folder)
    assert {found[name] for name in ("mismatch", "hidden_position", "limits")} == {"method_changed"}
    assert {found[name] for name in ("tie_out", "breakeven_curve", "loan_credit")} == {"same"}


def test_after_a_change_of_method_the_rest_is_still_computed(audited, cli, monkeypatch):
    version = valuation.mismatch.version
    monkeypatch.setitem(vars(valuation.mismatch), "version", 99)
    shown = cli("verify", "-w", audited.folder).out
    assert f"mismatch {version} → 99" in shown
    assert "only their hashes were checked: hidden_position, limits, mismatch\n" in shown
    assert "No run" in cli("verify", "-w", audited.folder, in_days(-1), status=2).err
