from datetime import UTC, datetime

import pyarrow.parquet as pq
import pytest
from bank import TODAY, fixings, loan
from mismatched import LITTLE_WORK, with_loans

from descalce.settings.errors import WarehouseError
from descalce.warehouse.datasets import LOANS

pytestmark = pytest.mark.usefixtures("few_analyses")


def test_a_withdrawn_load_gives_way_to_what_it_replaced_and_stays_on_record(bank, cli):
    def balances(known_at=None):
        return bank.plan(known_at=known_at).execution().get(LOANS).rows.balance.tolist()

    wrong = with_loans(bank, [loan(1)], rest=LITTLE_WORK).load("loans", [loan(1, balance=7.0)])
    bank.publish()
    while_it_stood = datetime.now(UTC)
    shown = cli("withdraw", "-w", bank.folder, wrong.load_id, "--note", "In thousands").out
    assert f"{TODAY}: inputs changed" in shown
    assert bank.sql("FROM inputs.loans").balance.tolist() == [1000]
    assert (balances(), balances(while_it_stood)) == ([1000], [7])
    record = bank.sql("FROM meta.loads JOIN meta.marks USING (load_id) WHERE withdrawn_at NOT NULL")
    assert (record.load_id.tolist(), record.note[0]) == ([wrong.load_id], "In thousands")

    assert "already withdrawn" in cli("withdraw", "-w", bank.folder, wrong.load_id).out
    assert "There is no load" in cli("withdraw", "-w", bank.folder, "loans-0", status=2).err
    assert bank.load("loans", [loan(1, balance=7.0)], known_at=while_it_stood).sequence == 5
    assert bank.plan().identical_run()


@pytest.mark.parametrize("dataset", ["loans", "fx"])
def test_no_run_reads_a_damaged_load_and_withdrawing_it_is_a_way_out(bank, cli, dataset):
    with_loans(bank, [loan(1)])
    rows = {"loans": [loan(1, balance=7.0)], "fx": fixings([41.0])}[dataset]
    load_id = bank.load(dataset, rows).load_id
    path = bank.workspace.warehouse / "loads" / load_id / "rows.parquet"
    stored = pq.read_table(path)
    path.chmod(0o644)
    pq.write_table(stored, path, compression="none")
    with pytest.raises(WarehouseError, match=f"withdraw {load_id}"):
        bank.publish()
    cli("withdraw", load_id, "-w", bank.folder)
    bank.load(dataset, rows)
    assert bank.publish().version == 1


def test_a_file_that_comes_back_after_its_correction_is_pointed_out(bank, cli):
    def ingest(balance):
        file = bank.drop("loans", [loan(1, balance=balance)])
        return "loaded before" in cli("ingest", file, "--dataset", "loans", "-w", bank.folder).err

    assert [ingest(balance) for balance in (1000, 1000, 7, 1000)] == [False, False, False, True]
