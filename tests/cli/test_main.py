import json
import os
import stat
import subprocess
import sys

import pytest
from bank import Bank, loan

from descalce.tasks.analyses import built_in_graph
from descalce.warehouse.catalogue import refresh_catalogue


def test_help_imports_nothing_heavy():
    script = "import sys; from descalce.cli.main import main; main(['--help']); print(*sys.modules)"
    said = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert "what-if" in said
    heavy = {"numpy", "pandas", "duckdb", "prefect", "great_expectations", "pydantic"}
    assert not heavy & set(said.split())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["fly"], "No such command"),
        (["run"], "is not a workspace"),
        (["init", "x", "--currency", "pesos"], "not a currency code"),
        (["init", "x", "--currency", "UYU", "--language", "fr"], "'en' or 'es'"),
    ],
)
def test_a_wrong_call_exits_with_2_and_makes_nothing(
    cli, tmp_path, monkeypatch, arguments, message
):
    monkeypatch.chdir(tmp_path)
    assert message in cli(*arguments, status=2).err
    assert not any(tmp_path.iterdir())


def test_a_traceback_comes_only_with_debug(bank, cli):
    call = ("run", "-w", bank.folder, "--as-of", "31/12/2025")
    assert "Traceback" not in cli(*call, status=2).err
    assert "Traceback" in cli(*call, "--debug", status=2).err


@pytest.mark.usefixtures("prefect_api")
def test_a_new_workspaces_samples_run_as_they_are(cli, tmp_path, monkeypatch):
    cli("init", tmp_path, "--currency", "pen", "--rules", "pe")
    assert "already a workspace" in cli("init", tmp_path, "--currency", "PEN", status=2).err
    for sample in (tmp_path / "samples").iterdir():
        sample.rename(tmp_path / "inbox" / sample.stem / sample.name)
    monkeypatch.setenv("DESCALCE_WORKSPACE", str(tmp_path))
    shown = cli("run", "--as-of", "2025-12-31", "--verbose").out
    assert "reported" in shown
    assert cli("sql", "--csv", "SELECT count(*) AS n FROM meta.loads").out == "n\n10\n"
    steps = cli("sql", "--csv", "SELECT step FROM meta.steps").out.split()[1:]
    assert sorted(steps) == sorted(built_in_graph().analyses)


@pytest.fixture
def usual_umask():
    before = os.umask(0o022)
    yield
    os.umask(before)


@pytest.mark.parametrize(("before", "after"), [(None, 0o700), (0o755, 0o700), (0o2775, 0o2770)])
def test_a_new_workspace_is_closed_to_all_but_a_group_that_was_given_it(
    cli, tmp_path, usual_umask, before, after
):
    folder = tmp_path / "bank"
    if before:
        folder.mkdir()
        folder.chmod(before)
    assert cli("init", folder, "--currency", "UYU").err == ""
    assert stat.S_IMODE(folder.stat().st_mode) == after

    folder.chmod(0o755)
    cli("rebuild", "-w", folder)
    shared = [folder, folder / "warehouse", folder / "warehouse" / "descalce.duckdb"]
    assert [path.stat().st_mode & 0o777 for path in shared] == [0o755, 0o755, 0o444]


def test_a_folder_with_other_things_in_it_is_left_open_with_a_warning(cli, tmp_path):
    (tmp_path / "notes.txt").touch()
    tmp_path.chmod(0o755)
    assert "Other users" in cli("init", tmp_path, "--currency", "UYU").err
    assert stat.S_IMODE(tmp_path.stat().st_mode) == 0o755


@pytest.fixture(scope="module")
def queried(tmp_path_factory):
    bank = Bank(tmp_path_factory.mktemp("queried"))
    bank.load("loans", [loan("007", name='=HYPERLINK("x")', balance=-5.0, sector="\x1b[2J")])
    refresh_catalogue(bank.workspace)
    return bank


@pytest.fixture
def sql(queried, cli):
    return lambda *arguments, **how: cli("sql", "-w", queried.folder, *arguments, **how)


def test_sql_gives_a_plan_as_json(sql):
    [row] = json.loads(sql("EXPLAIN (FORMAT json) SELECT 1", "--json").out)
    assert json.loads(row["explain_value"])[0]["name"] == "PROJECTION"


def test_sql_reads_the_users_own_files(sql, tmp_path):
    (own := tmp_path / "own.csv").write_text("n\n7\n")
    assert sql(f"FROM read_csv('{own}')", "--csv").out == "n\n7\n"


def test_sql_keeps_text_as_text_in_every_format(sql):
    query = "SELECT loan_id, name, balance, sector, as_of, 'nan'::DOUBLE AS x FROM inputs.loans"
    assert json.loads(sql(query, "--json").out) == [
        {
            "loan_id": "007",
            "name": '=HYPERLINK("x")',
            "balance": -5,
            "sector": "\x1b[2J",
            "as_of": "2025-12-31",
            "x": None,
        }
    ]
    assert '007,"\'=HYPERLINK(""x"")",-5.0,' in sql(query, "--csv").out
    assert r"\x1b[2J" in sql(query).out


@pytest.mark.parametrize(
    "query",
    [
        "DESCRIBE results.fx_var",
        "PIVOT inputs.loans ON currency USING sum(balance) GROUP BY rating",
        "EXPLAIN FROM meta.loads",
        "FROM meta.loads;",
        "EXPLAIN (SELECT 1) UNION (SELECT 2)",
        "/* ¿cómo? */ explain (analyze, format json) FROM meta.loads",
    ],
)
def test_sql_allows_whatever_reads(sql, query):
    assert len(sql(query).out.splitlines()) > 1


@pytest.mark.parametrize(
    "query",
    [
        "DELETE FROM meta.loads",
        "COPY inputs.loans TO 'out.csv'",
        "COPY (PIVOT inputs.loans ON currency) TO 'out.csv'",
        "EXPLAIN ANALYZE COPY inputs.loans TO 'out.csv'",
        "EXPLAIN (ANALYZE, FORMAT json) COPY inputs.loans TO 'out.csv'",
        "EXPLAIN (ANALYZE /* ñ ) SELECT 1 -- */) COPY inputs.loans TO 'out.csv'",
        "EXPLAIN (FORMAT json) SELECT 1; COPY inputs.loans TO 'out.csv'",
        "SELECT 1; COPY inputs.loans TO 'out.csv'",
        "ATTACH 'out.csv'",
        "SELECT nothing FROM meta.loads",
    ],
)
def test_sql_refuses_the_rest(sql, query, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert sql(query, status=2).err
    assert not (tmp_path / "out.csv").exists()


def test_a_long_table_says_what_it_leaves_out(sql):
    assert "and 100 more rows" in sql("FROM range(300)").out
    assert len(sql("FROM range(30000)", "--csv").out.splitlines()) == 30_001
