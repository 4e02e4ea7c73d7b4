"""A plug-in that is tried on a book of one batch behaves the same on a book of several."""

import pandas as pd
import pytest

from descalce.plugins import Batches
from descalce.tasks.engine.workers import Workers

LOANS = pd.DataFrame({"currency": ["USD", "USD", "EUR"], "stage": [1, 2, 1], "owed": [1.0, 2, 4]})


@pytest.fixture(params=[1, 3])
def batches(request, tmp_path):
    count = request.param
    return Batches.numbered(count, Workers(1, tmp_path)).kept(lambda at: LOANS[at::count])


def test_a_column_that_a_batch_lacks_adds_nothing(batches):
    table = batches.added(
        lambda rows: rows.groupby(["currency", "stage"])["owed"].sum().unstack(fill_value=0)
    )
    assert table.to_dict("index") == {"EUR": {1: 4, 2: 0}, "USD": {1: 1, 2: 2}}


def test_rows_of_one_batch_with_the_same_label_are_added_too(batches):
    owed = batches.added(lambda rows: rows.set_index("currency")["owed"])
    assert [*owed.items()] == [("EUR", 4), ("USD", 3)]


def test_an_unknown_amount_makes_its_sum_unknown(batches):
    owed = batches.added(lambda rows: rows.set_index("currency")["owed"].replace(2, float("nan")))
    assert owed.isna().to_dict() == {"EUR": False, "USD": True}


def test_with_no_answer_there_are_no_rows(batches):
    assert batches.added(lambda _: None).empty
    assert batches.joined(lambda _: None).empty


@pytest.mark.parametrize(
    ("totals", "fault"),
    [
        (lambda rows: rows.groupby("stage", as_index=False)[["owed"]].sum(), "in the index"),
        (lambda rows: rows.groupby("stage").sum(), "in the index"),
        (lambda rows: rows["owed"].sum(), "not a float64"),
    ],
)
def test_what_cannot_be_added_is_refused(batches, totals, fault):
    with pytest.raises(TypeError, match=fault):
        batches.added(totals)


def test_a_whole_table_goes_beside_batches_only_if_it_has_no_rows(tmp_path):
    batches = Batches.numbered(2, Workers(1, tmp_path))
    assert batches.map(lambda _, rows: rows is None, Batches.of(LOANS[:0])) == [True, True]
    with pytest.raises(TypeError, match="declare it as a plain DataFrame"):
        batches.map(lambda _, rows: len(rows), Batches.of(LOANS))
