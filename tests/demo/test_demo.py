import re

import pytest

from descalce.demo.workspace import make_demo
from descalce.settings.workspace import Workspace
from descalce.warehouse import connect


@pytest.fixture(scope="module")
def demo(demo_copy):
    return demo_copy()


def value(demo, query):
    with connect(demo[0]) as database:
        return database.sql(query).fetchall()[0][0]


def test_the_summary_gives_the_warehouses_headlines_and_says_what_is_made_up(demo):
    _, first = demo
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
    assert value(demo, "SELECT sum(loans) FROM results.book_tie_out") == 600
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


def test_it_overwrites_nothing(demo, bank, cli):
    assert "is not empty" in cli("demo", bank.folder, status=2).err
    assert "a demo of 600 loans" in cli("demo", demo[0], "--loans", 50, status=2).err
