import pena
import pytest
from bank import TODAY, fixings, in_days, loan
from mismatched import with_loans


def test_the_papers_market_gives_the_papers_tables(bank):
    bank.configure(
        f"""[inputs]
        pinned_rates = {{ UYU = {pena.LOCAL_RATE}, USD = {pena.TABLES_FOREIGN_RATE} }}
        [mismatch.currency.USD]
        volatility = {pena.VOLATILITY}
        merton = {{ intensity = 1, jump_mean = 0.0548, jump_sd = 0.215 }}"""
    )
    bank.load("fx", fixings([pena.SPOT]))
    bank.load("loans", [loan(1)])
    found = 100 * bank.analyse()["loss_by_tolerance"].loc["USD"]
    tables = {"value_share": pena.EXPECTED_LOSS, "total_loss_share": pena.TOTAL_LOSS}
    for column, table in tables.items():
        for tolerance, row in table.items():
            own, uncertain = (found[column][it, tolerance] for it in ("bank", "uncertain"))
            assert own.tolist()[:3] == pytest.approx(row[:3], abs=0.03)
            assert uncertain.tolist()[:3] == pytest.approx(row[6:], abs=0.03)
    by_jumps = found.value_share.unstack("jumps")
    assert ((by_jumps.benign < by_jumps.medium) & (by_jumps.medium < by_jumps.uncertain)).all()


def test_a_loan_assessed_today_has_its_cells_figures(bank):
    fresh = loan(1, max_depreciation=0.1, assessed_on=TODAY, maturity_date=in_days(180))
    results = with_loans(bank, [fresh], mismatch="income_growth = 0.07").analyse()
    priced, table = results["loan_mismatch"].loc["1"], results["loss_by_tolerance"]
    assert (40_000 * table.loc["USD", "bank", 0.1, 180]).tolist() == pytest.approx(
        [priced.value, priced.total_loss]
    )


def test_a_book_with_no_mismatch_has_no_table(bank):
    assert with_loans(bank, [loan(1, currency="UYU")]).analyse()["loss_by_tolerance"].empty
