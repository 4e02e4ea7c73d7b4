import subprocess
import sys
from datetime import UTC, datetime

import pena
import pytest
from bank import TODAY, fixings, in_days, loan
from mismatched import balance

from descalce.tasks.mismatch import breakeven

pytestmark = pytest.mark.usefixtures("prefect_api", "few_analyses")

PAPER = f"""
[mismatch.currency.USD]
volatility = {pena.VOLATILITY}
merton = {{ intensity = 1, jump_mean = 0.05481, jump_sd = 0.09531 }}
kou = {{ intensity = 1, up_probability = 0.7, up_rate = 11, down_rate = 34 }}
[credit]
scenarios = 1000
[[stress]]
name = "deval_35"
depreciation = 0.35
"""
FIVE_LOANS = [
    loan(name, balance=owed, provision=held, max_depreciation=borne, maturity_date=in_days(days))
    for name, owed, held, borne, days, *_ in pena.STRESS
]
CURVES = [
    {"date": TODAY, "currency": currency, "tenor_days": 360, "rate": rate}
    for currency, rate in {"UYU": pena.LOCAL_RATE, "USD": pena.FOREIGN_RATE}.items()
]


@pytest.fixture
def run(bank, cli):
    bank.configure(PAPER)
    bank.drop("fx", fixings([pena.SPOT]))
    bank.drop("curves", CURVES)
    bank.drop("loans", FIVE_LOANS)
    return lambda *flags, **how: cli("run", "-w", bank.folder, "--as-of", TODAY, *flags, **how)


@pytest.mark.also_analyses("reverse_stress")
def test_the_papers_five_loans_under_each_model(bank, run):
    query = "SELECT shortfall_ccy FROM results.loan_stress WHERE scenario = 'deval_35'"
    for column, model in enumerate(["black_scholes", "merton", "kou"], start=5):
        bank.configure(f'[mismatch]\nmodel = "{model}"\n{PAPER}')
        shown = run()
        assert bank.sql(f"{query} ORDER BY loan_id").shortfall_ccy.tolist() == pytest.approx(
            [row[column] for row in pena.STRESS], abs=0.5 if model == "kou" else 0.1
        )
    assert "version 3" in shown.out
    assert "there is no balance data" in shown.out
    assert "Task run" not in shown.err + shown.out
    assert bank.sql("FROM history.loan_stress").run_id.nunique() == 3
    assert [path.name for path in bank.workspace.archive.glob("loans/*")] == ["loans.csv"]


def test_versions_are_added_only_by_a_change_and_the_old_ones_stay(bank, run):
    def versions():
        runs = bank.sql("FROM meta.runs ORDER BY version")
        return len(runs), runs.version[runs.is_current].tolist()

    def exposure():
        return bank.sql("FROM results.loan_mismatch").exposure_ccy.sum()

    run()
    first_known = datetime.now(UTC).isoformat()
    bank.drop("loans", FIVE_LOANS[::-1])
    bank.drop("fx", fixings([30.0], end=in_days(2)))
    assert "is up to date" in run().out
    assert versions() == (1, [1])

    bank.drop("loans", FIVE_LOANS[:4])
    run()
    run("--known-at", first_known)
    assert (versions(), exposure()) == ((3, [2]), 58_000)
    as_known = "FROM history.loan_mismatch JOIN meta.runs USING (run_id) WHERE version = 3"
    assert bank.sql(as_known).exposure_ccy.sum() == 70_000

    bank.drop("loans", FIVE_LOANS)
    run()
    assert (versions(), exposure()) == ((4, [4]), 70_000)


def test_another_process_holds_the_catalogue_open_while_a_run_publishes(bank, run):
    run()
    script = (
        "import duckdb, sys; c = duckdb.connect(sys.argv[1], read_only=True)\n"
        "for _ in sys.stdin:"
        " print(*c.sql('SELECT count(*) FROM history.loan_mismatch').fetchall()[0], flush=True)"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [sys.executable, "-c", script, bank.workspace.catalogue], **pipes
    ) as held:
        print(file=held.stdin, flush=True)
        assert held.stdout.readline() == "5\n"
        run("--force")
        assert held.communicate("\n")[0] == "5\n"
    assert len(bank.sql("FROM history.loan_mismatch")) == 10


def test_a_refused_file_or_run_publishes_nothing(bank, run):
    bad = bank.drop("loans", [loan(1, balance="mucho")])
    assert "line 2, balance" in run(status=3).err
    assert bad.exists()
    bank.drop("loans", FIVE_LOANS)
    bank.drop("balance", balance(("UYU", 9, 1, 1), ("BRL", 5, 1, 1)))
    refusal = run(status=3).err
    assert "Nothing was published" in refusal
    assert "no BRL/UYU rate" in refusal
    assert bank.sql("FROM meta.runs").empty


@pytest.mark.also_analyses("breakeven_curve")
def test_a_failed_analysis_is_recorded_and_publishes_no_table(bank, run, monkeypatch):
    monkeypatch.setattr(breakeven, "_past_strike", lambda *_: 1 / 0)
    failure = run(status=1).err
    assert "breakeven_curve: ZeroDivisionError" in failure
    assert "Traceback" not in failure
    assert bank.sql("FROM meta.runs").status.tolist() == ["failed"]
    assert "breakeven_curve" in bank.sql("FROM meta.steps WHERE status = 'failed'").step.tolist()
    assert bank.sql("FROM history.loan_mismatch").empty
    monkeypatch.undo()
    assert "version 1" in run().out


@pytest.mark.also_analyses("positions")
def test_a_source_that_is_down_warns_while_the_last_fixing_is_fresh(bank, cli, central_banks):
    fetch = central_banks.settings('sources = ["bcu"]\nhistory_years = 1')
    bank.configure(fetch)
    bank.drop("balance", balance(("UYU", 9000, 1, 1), ("USD", 5, 1, 1), as_of=in_days(-1)))
    central_banks.publish("bcu", "2225", {in_days(-1): 39.5})

    def run_on(days, status=0):
        return cli("run", "-w", bank.folder, "--as-of", in_days(days), status=status)

    run_on(-1)
    central_banks.take_down("bcu")
    assert "BCU" in run_on(0).err
    assert bank.sql("FROM results.positions").spot.tolist() == [39.5, 39.5]
    assert "8 days old" in run_on(7, status=3).err
