import json
from pathlib import Path

from bank import TODAY, in_days, loan
from mismatched import with_loans

ONE_STRESS = '[[stress]]\nname = "deval_35"\ndepreciation = 0.35\n'


def test_only_loan_level_results_of_ordinary_runs_are_freed(bank, cli, monkeypatch):
    def call(command, *arguments, **how):
        return cli(command, "-w", bank.folder, *arguments, **how).out

    def dates(table):
        return sorted({day.date() for day in bank.sql(f"FROM {table}").as_of})

    ordinary, approved, month_end = days = [in_days(-2), in_days(-1), TODAY]
    with_loans(bank, [loan(1, as_of=ordinary)], rates=(39.0, 39.5, 40.0), rest=ONE_STRESS)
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
