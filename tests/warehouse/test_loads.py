from datetime import UTC, date, datetime

import pyarrow as pa
import pytest
from bank import TODAY, in_days, loan
from bank import fixings as daily_fixings
from hypothesis import given
from hypothesis import strategies as st

from descalce.settings.errors import DataRefused
from descalce.settings.workspace import Workspace
from descalce.tasks.operations.marking import withdraw_load
from descalce.warehouse.datasets import FX, LOANS, OBLIGORS
from descalce.warehouse.known_inputs import KnownInputs
from descalce.warehouse.loads import Accepted, commit_loads, stage_load
from descalce.warehouse.ordering import in_key_order
from descalce.warehouse.storage import staging_folder

DAY = date(2025, 12, 31)


@pytest.fixture
def workspace(tmp_path):
    return Workspace.at(tmp_path)


def commit(workspace, *files, **options):
    with staging_folder(workspace) as staging:
        return commit_loads(workspace, [stage_load(file, staging) for file in files], **options)


def borrowers(ids, **parts):
    rows = [{"as_of": DAY, "obligor_id": id_, "line": line} for line, id_ in enumerate(ids, 2)]
    return Accepted(OBLIGORS, pa.Table.from_pylist(rows), "book.csv", **parts)


def fixings(by_day):
    pair = {"base": "USD", "quote": "UYU", "line": 2}
    rows = [pair | {"date": DAY.replace(day=day), "rate": rate} for day, rate in by_day.items()]
    return Accepted(FX, pa.Table.from_pylist(rows), "fx.csv")


def in_force(workspace, dataset=OBLIGORS, column="obligor_id"):
    return KnownInputs.stored(workspace).rows(dataset)[column].to_pylist()


def test_a_snapshot_is_replaced_whole_and_may_come_back(workspace):
    loads = commit(workspace, borrowers("ab"), borrowers("ba"), borrowers("bc"), borrowers("ab"))
    assert [load and load.sequence for load in loads] == [1, None, 2, 3]
    assert in_force(workspace) == ["a", "b"]


def test_a_series_is_replaced_fixing_by_fixing(workspace):
    loads = commit(workspace, fixings({1: 40.0, 2: 41.0}), fixings({2: 42.0}), fixings({1: 40.0}))
    assert loads[2] is None
    assert in_force(workspace, FX, "rate") == [40, 42]


def test_a_backdated_load_does_not_undo_a_later_one(workspace):
    commit(workspace, fixings({1: 40.0}))
    commit(workspace, fixings({1: 39.0, 2: 41.0}), known_at=datetime(2026, 1, 1, tzinfo=UTC))
    assert in_force(workspace, FX, "rate") == [40, 41]


def test_books_that_share_nothing_refuse_the_whole_batch_unless_one_replaces(workspace):
    with pytest.raises(DataRefused, match="shares no obligor_id"):
        commit(workspace, borrowers("ab"), borrowers("cd"))
    assert in_force(workspace) == []
    commit(workspace, borrowers("ab"), borrowers("cd"), replace=True)
    assert in_force(workspace) == ["c", "d"]


def test_parts_are_replaced_one_by_one(workspace):
    north, south = ({"part": part, "declared_parts": ["n", "s"]} for part in "ns")
    commit(workspace, borrowers("ab", **north), borrowers("x", **south), borrowers("a", **north))
    assert in_force(workspace) == ["a", "x"]


def test_an_empty_snapshot_replaces_a_full_one(workspace):
    assert all(commit(workspace, borrowers("ab"), Accepted.empty(OBLIGORS, DAY)))
    assert in_force(workspace) == []


def test_a_snapshot_that_repeats_an_earlier_dates_is_stored_once(bank):
    def book(day, order=1):
        return [loan(n, as_of=DAY.replace(day=day), balance=n * 1.1) for n in range(2000)][::order]

    def size(load):
        return (bank.workspace.warehouse / "loads" / load.load_id / "rows.parquet").stat().st_size

    first, second, third = (bank.load("loans", book(day)) for day in (1, 2, 3))
    assert second.same_rows_as == third.same_rows_as == first.load_id
    assert size(second) < size(first) / 10
    assert bank.load("loans", book(4, order=-1)).same_rows_as is None, "its lines are its own"
    withdraw_load(bank.workspace, first.load_id, None)

    rows = bank.sql("FROM inputs.loans WHERE day(as_of) < 4 ORDER BY as_of, line")
    assert rows.load_id.tolist() == [second.load_id] * 2000 + [third.load_id] * 2000
    assert rows.as_of.dt.day.tolist() == [2] * 2000 + [3] * 2000
    assert rows.balance.tolist() == [n * 1.1 for n in range(2000)] * 2
    assert bank.sql("FROM meta.loads").rows_stored.tolist() == [2000] * 4


def test_a_series_fingerprint_sees_every_row_in_sight_and_no_other(bank):
    def fingerprints():
        known = KnownInputs.stored(bank.workspace)
        return [known.seen_from(until=day).fingerprint() for day in days]

    days = [date(2023, 12, 29), date(2024, 1, 2), date(2025, 5, 30), date(2025, 6, 2), DAY]
    bank.load("fx", daily_fixings([40.0] * 700))
    for at, day in enumerate(days):
        before = fingerprints()
        bank.load("fx", daily_fixings([41.0], end=day))
        changed = [was != now for was, now in zip(before, fingerprints(), strict=True)]
        assert changed == [False] * at + [True] * (len(days) - at)


@given(st.lists(st.tuples(*[st.sampled_from("ab")] * 2, st.sampled_from([None, "a", "b"]))))
def test_rows_come_in_key_order_with_an_empty_key_last(keys):
    columns = {
        name: pa.array([key[at] for key in keys], pa.string())
        for at, name in enumerate(("base", "quote", "source"))
    }
    ordered = in_key_order(FX, pa.table(columns))
    found = list(zip(*ordered.to_pydict().values(), strict=True))
    assert found == sorted(keys, key=lambda key: (*key[:2], key[2] or "z"))


def test_a_column_that_only_some_files_have_is_read_in_its_declared_place(bank):
    parts = {"declared_parts": ["north", "south"]}
    bank.load("loans", [loan(1, as_of=in_days(-1), sector="farms")])
    bank.load("loans", [loan(1, lgd=0.3)], part="north", **parts)
    bank.load("loans", [loan(2)], part="south", **parts)
    known = KnownInputs.stored(bank.workspace)
    latest = known.rows(LOANS, TODAY)
    assert latest.schema == LOANS.schema
    assert latest.select(["lgd", "sector"]).to_pydict() == {
        "lgd": [0.3, None],
        "sector": [None] * 2,
    }
    assert known.rows(LOANS)["sector"].to_pylist() == ["farms", None, None]


def test_a_staging_folder_that_outlasts_its_removal_goes_with_the_next(workspace, monkeypatch):
    with monkeypatch.context() as busy:
        # As when a thread writes one more file while the folder is being emptied.
        busy.setattr("shutil.rmtree", lambda *_, **__: None)
        with staging_folder(workspace) as left:
            (left / "batch").touch()
    assert left.exists()
    with staging_folder(workspace):
        assert not left.exists()
