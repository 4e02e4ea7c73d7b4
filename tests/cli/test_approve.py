import pytest
from bank import TODAY, loan
from mismatched import LITTLE_WORK, with_loans

pytestmark = pytest.mark.usefixtures("few_analyses")


def test_sql_can_ask_for_a_date_as_filed_or_as_now_known(bank, cli):
    def exposures(schema):
        small, large = (f"FROM {schema}.{table}" for table in ("book_tie_out", "loan_mismatch"))
        return bank.sql(small).balance_ccy.sum(), bank.sql(large).exposure_ccy.sum()

    def approve(*arguments, **how):
        return cli("approve", "-w", bank.folder, *arguments, **how)

    first = with_loans(bank, [loan(1)], rest=LITTLE_WORK).publish()
    assert exposures("filed") == (0, 0)
    assert approve(first.run_id, "--note", "Sent to the supervisor").err == ""
    assert "already filed" in approve(TODAY).out
    bank.load("loans", [loan(1, balance=7.0)])
    second = bank.publish()
    assert (exposures("filed"), exposures("results")) == ((1000, 1000), (7, 7))

    assert "inputs changed" in approve(first.run_id).err
    assert "--replace" in approve(second.run_id, status=2).err
    assert f"in place of {first.run_id}" in approve(f"{TODAY}@2", "--replace").out
    assert exposures("filed") == (7, 7)
    marks = bank.sql("FROM meta.marks ORDER BY sequence")
    assert marks.run_id.tolist() == [first.run_id, second.run_id]
    assert marks.note[0] == "Sent to the supervisor"
    assert first.run_id in approve(f"{TODAY}-00000000", status=2).err
