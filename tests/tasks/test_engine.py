"""The graph's own behaviour, on small made-up analyses and on the real ones."""

from dataclasses import replace
from typing import Annotated

import pandas as pd
import pytest
from bank import fixings, loan
from mismatched import balance, with_loans

from descalce.tasks.analyses import built_in_graph
from descalce.tasks.engine.graph import Graph
from descalce.tasks.engine.nodes import Skipped, analysis
from descalce.tasks.publication import stage_run
from descalce.tasks.state.bank import Bank
from descalce.tasks.state.market.today import Shock
from descalce.warehouse.declarations import Column, Kind, ResultTable
from descalce.warehouse.tables import result_tables

FIRST, SECOND, THIRD = (
    ResultTable(
        name,
        "A table.",
        ("side",),
        (
            Column("side", Kind.TEXT, "A word", choices=("long", "short")),
            Column("share", Kind.NUMBER, "A share", within=(0, 1)),
            Column("amount", Kind.NUMBER, "An amount", nullable=True),
        ),
    )
    for name in ("first", "second", "third")
)
ROWS = pd.DataFrame({"side": ["long", "short"], "share": [0.0, 1.0], "amount": [None, -5.0]})


@pytest.fixture
def staged(bank, tmp_path_factory):
    bank.load("fx", fixings([40.0]))

    def stage(*analyses):
        plan = replace(bank.plan(), graph=Graph(analyses))
        return stage_run(plan, plan.execution(), tmp_path_factory.mktemp("staged"))

    return stage


def chain(make_first):
    @analysis(version=1, writes=FIRST)
    def first():
        return make_first()

    @analysis(version=1, writes=SECOND)
    def needing(rows: Annotated[pd.DataFrame, FIRST]):
        return rows

    @analysis(version=1, writes=THIRD)
    def doing_without(rows: Annotated[pd.DataFrame | None, FIRST]):
        return ROWS if rows is None else rows

    return doing_without, needing, first


def test_a_skip_passes_on_with_its_reason_unless_the_input_is_optional(staged):
    def lacking():
        raise Skipped("nothing to read")

    run = staged(*chain(lacking)).manifest
    assert {step.step: step.reason for step in run.steps} == {
        "first": "nothing to read",
        "needing": "nothing to read",
        "doing_without": None,
    }
    assert (run.status, [*run.files]) == ("finished", ["third"])


def test_a_failure_is_never_taken_for_a_missing_input(staged):
    run = staged(*chain(lambda: 1 / 0))
    assert {step.status for step in run.manifest.steps} == {"failed"}
    assert str(run.failure) == "first: ZeroDivisionError: division by zero"
    assert [*run.folder.iterdir()] == []


@pytest.mark.parametrize(
    ("changed", "fault"),
    [
        ({"side": "long"}, "first has two rows for one side"),
        ({"side": ["long", "flat"]}, 'first.side has "flat", which is not a choice'),
        ({"share": [0.5, None]}, "first.share has 1 missing values"),
        ({"share": [0.5, 1.01]}, "first.share has 1.01, which is too high"),
        ({"amount": [0, -float("inf")]}, "first.amount has -inf, which is too low"),
        ({"amount": "much"}, "first.amount is not number"),
    ],
)
def test_rows_that_break_their_declaration_publish_nothing(staged, changed, fault):
    run = staged(chain(lambda: ROWS.assign(**changed))[-1])
    assert fault in str(run.failure)
    assert (run.manifest.status, run.manifest.files) == ("failed", {})


def test_every_declared_table_has_one_writer():
    written = [table.name for node in built_in_graph().nodes for table in node.tables]
    assert sorted(written) == sorted(result_tables())


def test_two_shocks_in_turn_are_their_product_and_leave_the_bank_as_it_was(bank):
    with_loans(bank, [loan(1, max_depreciation=0.1)])
    bank.load("balance", balance(("UYU", 40_000, 16_000, 1), ("USD", 3000, 2900, 1)))
    today = bank.analyse().run.get(Bank)
    twice = today.shocked(Shock(0.2, volatility_factor=2)).shocked(Shock(currencies={"USD": 0.25}))
    once = today.shocked(Shock(0.5, volatility_factor=2))
    assert twice.accounts.ratios().capital == pytest.approx(28_000 + 100 * 20)
    in_two, in_one = (each.losses("merton").total["USD"] for each in (twice, once))
    assert in_two == pytest.approx(in_one)
    assert today.market.spot("USD") == 40
