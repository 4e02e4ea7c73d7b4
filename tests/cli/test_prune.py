import json
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from bank import TODAY, in_days, loan
from mismatched import LITTLE_WORK, with_loans

from descalce.tasks.engine.graph import Graph
from descalce.tasks.engine.nodes import analysis
from descalce.tasks.operations.marking import prune_runs
from descalce.tasks.publication import stage_run, store_run
from descalce.warehouse.runs import runs_of
from descalce.warehouse.storage import staging_folder
from descalce.warehouse.tables.market import BACKTEST
from descalce.warehouse.tables.mismatch import LOAN_MISMATCH

pytestmark = pytest.mark.usefixtures("few_analyses")


def test_only_loan_level_results_of_ordinary_runs_are_freed(bank, cli, monkeypatch):
    def call(command, *arguments, **how):
        return cli(command, "-w", bank.folder, *arguments, **how).out

    def dates(table):
        return sorted({day.date() for day in bank.sql(f"FROM {table}").as_of})

    ordinary, approved, month_end = days = [in_days(-2), in_days(-1), TODAY]
    with_loans(bank, [loan(1, as_of=ordinary)], rates=(39.0, 39.5, 40.0), rest=LITTLE_WORK)
    for day in days:
        bank.publish(day)
    call("approve", approved)
    moved = json.loads(call("diff", ordinary, TODAY, "--json"))["loans"]
    assert "nothing to free" in call("prune", "--before", ordinary)
    assert "Would free" in call("prune", "--before", in_days(9), "--plan")
    assert dates("history.loan_mismatch") == days

    unlink = Path.unlink

    def cut_short(path, **how):
        if path.suffix == ".parquet":
            raise OSError("cut short")
        unlink(path, **how)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "unlink", cut_short)
        call("prune", "--before", in_days(9), status=1)
    assert "of 1 run." in call("prune", "--before", in_days(9))
    assert not [*bank.workspace.warehouse.glob(f"runs/{ordinary}*/loan_mismatch.parquet")]
    for _ in ("as pruned", "as rebuilt"):
        assert dates("history.loan_mismatch") == [approved, month_end]
        assert dates("results.mismatch") == days
        assert dates("meta.runs WHERE is_pruned") == [ordinary]
        call("rebuild")
    assert "reproduces" in call("verify", ordinary)
    assert json.loads(call("diff", ordinary, TODAY, "--json"))["loans"] == moved != []
    assert "is up to date" in call("run", "--as-of", ordinary)


def test_the_backtest_is_not_loan_level_and_stays(bank):
    @analysis(version=1, writes=(BACKTEST, LOAN_MISMATCH))
    def both():
        return dict.fromkeys((BACKTEST, LOAN_MISMATCH), pd.DataFrame())

    bank.load("capital", [{"as_of": in_days(-2), "capital": 1.0}])
    with staging_folder(bank.workspace) as staging:
        plan = replace(bank.plan(in_days(-2)), graph=Graph([both]))
        store_run(stage_run(plan, plan.execution(), staging))
    prune_runs(bank.workspace, TODAY)
    [run] = runs_of(bank.workspace)
    assert ([*run.files], [*run.pruned]) == (["backtest"], ["loan_mismatch"])
