import re

import pandas as pd
import pytest
from bank import Results

from descalce.demo.workspace import RUN_DATE, make_demo
from descalce.settings.workspace import Workspace
from descalce.tasks.intake.inbox import ingest_inbox
from descalce.tasks.plan import plan_run
from descalce.warehouse import connect


@pytest.fixture(scope="module")
def demo(demo_copy):
    return demo_copy()


def value(demo, query):
    with connect(demo[0]) as database:
        return database.sql(query).fetchall()[0][0]


def test_the_summary_fits_a_screen_and_names_scenarios_plainly(demo):
    _, first = demo
    _, *lines, _, _ = first.out.splitlines()  # The bank's name and the two paths may wrap.
    assert len(lines) <= 22
    assert max(map(len, lines)) <= 100
    ratio = value(demo, "SELECT lowest_ratio FROM results.capital_plan WHERE scenario = 'deval_35'")
    assert re.search(rf"Dollar \+35% +(x )?{ratio:.2%}", first.out)
    assert "deval_" not in first.out
    assert ": finished" not in first.err


def test_the_verbose_summary_gives_the_warehouses_headlines_and_says_what_is_made_up(demo, cli):
    first = cli("run", "-w", demo[0], "--as-of", RUN_DATE, "--verbose")
    var = value(
        demo, "SELECT var FROM results.fx_var WHERE method = 'historical' AND horizon_days = 10"
    )
    mismatch = value(demo, "SELECT sum(value) FROM results.mismatch WHERE model = 'merton'")
    assert f"VaR MXN {var:,.0f}" in first.out
    assert f"Value of the mismatch: MXN {mismatch:,.0f}" in first.out
    for scenario in ("reported", "deval_35"):
        ratio = value(
            demo, f"SELECT ratio FROM results.capital_stress WHERE scenario = '{scenario}'"
        )
        assert re.search(rf"{scenario} .* {ratio:.2%}", first.out)
    breach = value(
        demo, "SELECT depreciation FROM results.reverse_stress WHERE target = 'minimum_ratio'"
    )
    assert f"minimum of 8% at USD/MXN {21.0528 / 1.0939 * (1 + breach):.4f}" in first.out
    assert "For the worst capital ratio: buy USD" in first.out
    assert "The bank and its curves are made up" in first.out


def test_it_starts_its_own_server_and_shows_none_of_its_log(demo):
    _, first = demo
    assert "temporary Prefect server" in first.err
    assert not re.search(r"INFO|Error|Task run|Flow run", first.err)


def test_a_second_run_is_up_to_date_without_prefect(demo, installed):
    report = demo[0] / "reports" / "2026-11-23" / "report.xlsx"
    report.unlink()
    again = installed("demo", demo[0])
    assert report.exists()
    assert "is up to date" in again.out
    assert "Prefect" not in again.err
    assert value(demo, "SELECT count(*) FROM meta.runs") == 1


def test_it_skips_no_analysis_and_shows_every_kind_of_borrower(demo):
    assert value(demo, "SELECT list(step) FROM meta.steps WHERE status != 'finished'") is None
    assert value(demo, "SELECT count(DISTINCT kind) FROM results.loan_mismatch") == 5
    pooled = "SELECT sum(pooled_borrowers - 1) FROM inputs.loans WHERE as_of = '2026-10-31'"
    assert value(demo, "SELECT sum(loans) FROM results.book_tie_out") == 600 + value(demo, pooled)
    assert value(demo, "SELECT max(borrowers) FROM results.obligor_risk") > 1
    dollars = (
        "SELECT sum(balance) FILTER (currency = 'USD') / sum(balance) FROM results.book_tie_out"
    )
    assert 0.35 < value(demo, dollars) < 0.65
    assert value(demo, "SELECT spot FROM results.positions WHERE currency = 'USD'") == (
        pytest.approx(21.0528 / 1.0939)
    )


def test_the_same_seed_makes_the_same_bank(tmp_path):
    def files(name):
        make_demo(workspace := Workspace.at(tmp_path / name), loans=20)
        return {path.name: path.read_bytes() for path in workspace.inbox.glob("*/*")}

    assert files("one") == files("two") != {}
    assert (tmp_path / "one").stat().st_mode & 0o077 == 0


def test_its_houses_profit_and_made_up_prices_are_read_and_used(tmp_path):
    make_demo(workspace := Workspace.at(tmp_path / "demo"), loans=600, snapshots=1)
    loans, capital = (
        pd.read_csv(next((workspace.inbox / name).glob("*.csv"))) for name in ("loans", "capital")
    )
    assert capital.profit[0] == pytest.approx(0.2 * capital.capital[0])
    settings = workspace.settings()
    assert "made up, as is the price index" in settings.bank.name
    ingest_inbox(workspace, settings)
    results = Results(plan_run(workspace, settings, RUN_DATE, None).execution())
    mortgages = loans.query(
        "asset_class == 'mortgage' and currency == 'MXN' and rating != 'D'"
    ).loan_id
    assert len(mortgages) > 60
    assert (loans.undrawn > 0).sum() > 10
    # In pesos the thinnest cover is 0.7/0.85 after the haircut, which leaves 8% of an LGD of 45%.
    assert results["loan_credit"].lgd[mortgages].between(0.05, 0.08).all()
    assert results["loan_mismatch"].assumed.str.contains("income_growth").any()
    assert results["reverse_stress"].depreciation["minimum_ratio"] > 0


def test_it_overwrites_nothing(demo, bank, cli):
    assert "is not empty" in cli("demo", bank.folder, status=2).err
    assert "a demo of 600 loans" in cli("demo", demo[0], "--loans", 50, status=2).err
