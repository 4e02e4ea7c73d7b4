"""Reading only a group's rows gives what the run worked out from the whole book."""

import doctest
from pathlib import Path

import pytest

from descalce.questions import explain, quote
from descalce.warehouse import connect
from descalce.warehouse.known_inputs import KnownInputs


@pytest.fixture(scope="module")
def demo(demo_copy):
    return demo_copy()[0]


def rows(folder, query):
    with connect(folder) as database:
        return database.sql(query).df()


def test_a_loans_account_has_the_runs_own_figures(demo):
    one_of_each = rows(
        demo,
        """SELECT DISTINCT ON (currency, stage) loan_id, ecl_ccy, pd, stage
        FROM results.loan_ecl JOIN results.loan_credit USING (loan_id)
        JOIN (SELECT loan_id, currency FROM results.loan_status) USING (loan_id)
        ORDER BY currency, stage, loan_id""",
    )
    assert len(one_of_each) > 4
    for stored in one_of_each.itertuples():
        found = explain(demo, stored.loan_id).expected
        assert (found.ecl_ccy, found.one_year_pd) == pytest.approx((stored.ecl_ccy, stored.pd))
        assert found.stage == stored.stage


def test_a_borrowers_account_has_its_group_and_the_runs_losses(demo):
    members = rows(
        demo,
        """WITH lost AS (
            SELECT obligor_id, sum(loss) AS loss FROM results.loan_stress
            JOIN results.loan_credit USING (loan_id) WHERE scenario = 'deval_60' GROUP BY ALL
        ), members AS (
            SELECT DISTINCT group_id, obligor_id, coalesce(loss, 0) AS loss FROM inputs.obligors
            SEMI JOIN results.loan_credit USING (obligor_id) LEFT JOIN lost USING (obligor_id)
            WHERE group_id IS NOT NULL QUALIFY as_of = max(as_of) OVER ()
        )
        FROM members WHERE group_id = (
            SELECT group_id FROM members GROUP BY ALL HAVING count(*) > 1
            ORDER BY sum(loss) DESC LIMIT 1
        ) ORDER BY loss DESC""",
    )
    account = explain(demo, obligor=members["obligor_id"][0])
    assert sorted(account.group.index) == sorted(members["obligor_id"])
    lost = account.losses.loc["deval_60"]
    assert lost["option_loss"] == pytest.approx(members["loss"][0])
    assert lost["group_option_loss"] == pytest.approx(members["loss"].sum())
    assert account.ratings["rating"].iat[-1] in account.loans["rating"].to_numpy()


def test_neither_question_reads_the_whole_book(demo, monkeypatch):
    read, whole = [], KnownInputs.rows
    monkeypatch.setattr(KnownInputs, "rows", lambda *it: read.append(it[1].name) or whole(*it))
    obligor = explain(demo, "L0000001").row["obligor_id"]
    explain(demo, obligor=obligor)
    quote(demo, days=360, obligor=obligor, rating="A")
    quote(demo, days=360)
    assert "fx" in read
    assert not {"loans", "obligors", "ratings"} & {*read}


def test_the_manuals_example_holds(demo):
    page = Path(__file__).parents[2] / "docs" / "questions.md"
    result = doctest.testfile(str(page), module_relative=False, globs={"folder": demo})
    assert (result.failed, result.attempted > 3) == (0, True)
