"""A workspace from the first release, which every later one must open whole."""

import json
import shutil
from pathlib import Path

from descalce.settings.loading import resolve_settings
from descalce.settings.toml_file import read_toml
from descalce.settings.workspace import Workspace
from descalce.tasks.stored_runs import seen_by
from descalce.warehouse import connect
from descalce.warehouse.hashing import value_hash
from descalce.warehouse.known_inputs import KnownInputs
from descalce.warehouse.runs import runs_of
from descalce.warehouse.sql import identifier


def test_every_table_of_every_schema_shows_the_values_that_were_stored(stored):
    expected = json.loads((stored.root / "expected.json").read_text())
    filled = {name.partition(".")[0] for name, table in expected.items() if any(table.values())}
    assert filled == {"inputs", "results", "history", "filed", "meta"}
    with connect(stored.root) as database:
        for name, table in expected.items():
            found = database.sql(f"SELECT {', '.join(map(identifier, table))} FROM {name}")
            rows = [json.dumps(row, default=str) for row in found.fetchall()]
            assert sorted(rows) == sorted(map(json.dumps, zip(*table.values(), strict=True))), name


def test_its_hashes_and_its_inputs_fingerprints_still_hold(stored, cli):
    assert "match their hashes" in cli("verify", "-w", stored.root, "--files-only").out
    known, runs = KnownInputs.stored(stored), runs_of(stored)
    assert len(runs) == 5
    for run in runs:
        seen = known.seen_from(run.as_of, run.known_at, run.last_load)
        assert seen.fingerprint() == run.fingerprints.inputs_fingerprint
    shown = json.loads(cli("status", "-w", stored.root, "--json").out)
    assert [run["is_filed"] for run in shown["runs"]] == [False, False, False, True, False]
    assert not [each for each in shown["stale"] if "inputs" in each["changed"]]


def test_its_settings_are_still_taken_and_an_upgrade_alone_does_not_change_their_hash(stored):
    """The built-in pack has been corrected since, so the one of release 1 stands in for it."""
    written = read_toml(stored.settings_file)
    written["bank"]["rules"] = str(Path(__file__).with_name("release_1_basel.toml"))
    for run in runs_of(stored):
        for settings in (seen_by(stored, run)[0], resolve_settings(written, stored.settings_file)):
            assert value_hash(settings.affecting_results()) == run.fingerprints.settings_fingerprint


def test_verify_computes_again_each_analysis_whose_methods_are_unchanged(stored, cli):
    found = json.loads(cli("verify", "-w", stored.root, "--json").out)
    assert "differs" not in found["analyses"].values()
    assert found["analyses"]["rules"] == "same"


def test_its_runs_can_be_compared(stored, cli):
    runs = ("2025-12-31@filed", "2025-12-31", "--figure", "mismatch_value", "--json")
    shown = json.loads(cli("diff", "-w", stored.root, *runs).out)
    assert shown["datasets"] == ["fx"]
    assert shown["figures"][0]["parts"]["market"] > 0
    assert [loan["loan_id"] for loan in shown["loans"]] == ["1", "2"]


def test_a_workspace_in_a_newer_format_is_refused_and_left_alone(stored, cli, tmp_path):
    stored = Workspace.open(shutil.copytree(stored.root, tmp_path / "newer"))
    (stored.warehouse / "format").write_text("2\n")
    before = sorted(stored.warehouse.glob("*/*/*"))
    empty_book = ["ingest", "--dataset", "loans", "--empty", "--as-of", "2026-01-05"]
    for command in (["status"], ["run"], ["rebuild"], ["verify"], ["sql", "SELECT 1"], empty_book):
        refusal = cli(*command, "-w", stored.root, status=1).err
        assert "is in format 2, and this descalce reads up to 1. Upgrade descalce." in refusal
    assert sorted(stored.warehouse.glob("*/*/*")) == before
