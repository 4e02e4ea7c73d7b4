import json
import shutil
import sys
from pathlib import Path

import pytest
from bank import TODAY, fixings, in_days, loan

from descalce.settings.errors import SettingsError
from descalce.tasks.engine.workers import Workers
from descalce.warehouse.catalogue import refresh_catalogue

EXAMPLE = Path(__file__).parents[2] / "docs" / "example" / "analyses" / "arrears.py"
LISTED = '[run]\nplugins = ["arrears.py"]\n'


@pytest.fixture
def plugin(bank):
    bank.load("fx", fixings([40.0, 40.0]))
    owed = {"currency": "UYU", "as_of": in_days(-1)}
    bank.load("loans", [loan(1, days_past_due=5, **owed), loan(2, balance=3000.0, **owed)])
    bank.configure(LISTED)
    return Path(shutil.copy(EXAMPLE, bank.folder))


def edit(path, *changes):
    text = path.read_text()
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    path.write_text(text)


def statuses(cli, bank):
    return json.loads(cli("verify", "-w", bank.folder, "--json").out)["analyses"]


def test_the_example_runs_with_a_limit_and_a_spanish_report(bank, plugin, cli, prefect_api):
    bank.configure(f'language = "es"\n{LISTED}[limits]\narrears_share = 0.05')
    cli("run", "-w", bank.folder, "--as-of", TODAY)
    assert bank.sql("SELECT currency, exposure FROM results.arrears").to_numpy().tolist() == [
        ["UYU", 1000]
    ]
    limit = bank.sql("FROM results.limits WHERE name = 'arrears_share'").iloc[0]
    assert (limit.value, limit.status) == (0.25, "breach")
    comments = bank.sql("FROM duckdb_columns() WHERE table_name = 'arrears'").comment
    assert "Their exposure. Unit: bank's currency." in comments.tolist()
    page = (bank.folder / "reports" / str(TODAY) / "report.html").read_text()
    assert "The share of all exposure that is past due" in page
    assert statuses(cli, bank)["arrears"] == "same"
    assert not [*bank.folder.rglob("__pycache__")]


@pytest.mark.usefixtures("few_analyses")
def test_once_removed_it_is_never_executed_and_its_tables_stay(bank, plugin, cli):
    bank.publish()
    bank.configure("")
    plugin.write_text("raise SystemExit('it was executed')")
    shown = cli("verify", "-w", bank.folder, "--json")
    found = json.loads(shown.out)["analyses"]
    assert (found["arrears"], found["tie_out"], shown.err) == ("not_run", "same", "")
    bank.publish(in_days(-1))
    refresh_catalogue(bank.workspace, rebuild=True)
    assert bank.sql("FROM results.arrears").exposure.tolist() == [1000]


@pytest.mark.usefixtures("few_analyses")
def test_an_edit_makes_dates_stale_and_both_shapes_of_the_table_stay_readable(bank, plugin, cli):
    bank.publish()
    edit(
        plugin,
        ('Column("exposure"', 'Column("order"'),
        ('[["exposure"]].sum()', '.agg(order=("exposure", "max"))'),
    )
    assert bank.plan().identical_run() is None
    assert statuses(cli, bank)["arrears"] == "method_changed"
    bank.publish()
    both = bank.sql('SELECT count(exposure) AS old, count("order") AS new FROM history.arrears')
    assert both.to_numpy().tolist() == [[1, 1]]


@pytest.mark.usefixtures("few_analyses")
def test_a_failure_names_its_line_and_publishes_nothing(bank, plugin):
    edit(plugin, ("loans = book.rows", "loans = book.rows['branch']"))
    line = 1 + plugin.read_text().splitlines().index("    loans = book.rows['branch']")
    run = bank.publish()
    [step] = [step for step in run.steps if step.step == "arrears"]
    assert step.reason == f"arrears.py, line {line}: KeyError: 'branch'"
    assert (run.status, run.files) == ("failed", {})


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (('    "arrears",', '    "limits",'), 'the table name "limits" is taken'),
        (("def arrears", "def mismatch"), 'the analysis name "mismatch" is taken'),
        (('"arrears_share"', '"fx_var"'), 'the figure name "fx_var" is taken'),
        (('    "arrears",', '    "a; DROP TABLE x",'), "must be lower-case letters"),
        (('("currency",)', '("currency")'), "the key of arrears must be a tuple"),
        (('Column("exposure"', 'Column("as_of"'), "has a column twice"),
        (("book: LoanBook", "book"), 'the parameter "book" of arrears is not annotated'),
        (("@analysis", "# "), "has no function under @analysis"),
        (('("loans")', '("loan")'), r'arrears.py, line \d+: .*did you mean "loans"'),
        (("-> dict:", "-> dict"), r"SyntaxError.*line \d+"),
    ],
)
def test_a_plug_in_that_cannot_be_used_says_why(bank, plugin, change, fault):
    edit(plugin, change)
    with pytest.raises(SettingsError, match=fault):
        bank.plan()


def test_a_file_must_be_in_the_workspace_and_a_module_may_be_anywhere(bank, plugin, monkeypatch):
    shutil.move(plugin, bank.folder.parent / "bank_arrears.py")
    bank.configure('[run]\nplugins = ["../bank_arrears.py"]')
    with pytest.raises(SettingsError, match="is not a file inside"):
        bank.plan()
    monkeypatch.syspath_prepend(bank.folder.parent)
    bank.configure('[run]\nplugins = ["bank_arrears"]')
    assert bank.analyse().figure("arrears_share") == 0.25


IN_BATCHES = """
from typing import Annotated
import pandas as pd
from descalce.plugins import *

LATE = ResultTable("late", "", ("loan_id",), (Column("loan_id", Kind.TEXT, ""),))
COUNT = Figure("late_loans", "", "loans")

def late_ones(book):
    rows = book.rows[book.rows["days_past_due"] > DAYS]
    return None if rows.empty else rows

@analysis(version=1, writes=LATE)
def late(books: Batches[LoanBook]):
    return books.kept(late_ones)

@analysis(version=1, writes=[COUNT])
def counted(rows: Annotated[pd.DataFrame, LATE]):
    return {COUNT: len(rows["loan_id"])}
"""


@pytest.mark.parametrize(("days", "count"), [(0, 1), (30, 0)])
@pytest.mark.parametrize("batch_loans", [1, None])
def test_its_batches_go_to_workers_that_cannot_import_it(
    bank, plugin, tmp_path, monkeypatch, batch_loans, days, count
):
    def elsewhere(function, jobs):
        with monkeypatch.context() as worker:
            for name in [name for name in sys.modules if name.startswith("descalce_plugin_")]:
                worker.delitem(sys.modules, name)
            return [*map(function, jobs)]

    plugin.write_text(f"{IN_BATCHES}DAYS = {days}")
    run = bank.plan().execution(Workers(batch_loans, tmp_path, elsewhere))
    assert run.get(run.graph.figures["late_loans"]) == count
