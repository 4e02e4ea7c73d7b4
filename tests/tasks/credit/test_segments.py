"""The book by segment, on loans whose totals can be added up by hand. The dollar costs 40."""

import pytest
from bank import Bank, fixings, loan
from mismatched import settings

RULES = "[credit]\npd = { A = 0.01, B = 0.05 }\nhaircuts = { property = 0.5 }\n"
HOUSE = {"collateral_type": "property", "segment": "sme"}
BOOK = [
    loan(1, balance=100.0, obligor_id="a", collateral_value=4000.0, provision=1.0, **HOUSE),
    loan(2, balance=50.0, obligor_id="a", collateral_value=500, collateral_currency="USD", **HOUSE),
    loan(3, balance=50.0, rating="B", segment="sme"),
    loan(4, balance=25.0, rating="D", provision=10.0, segment="sme"),
    loan(5, balance=75.0, income_currency="USD", segment="sme"),
    loan(6, balance=7000.0, currency="UYU", pooled_borrowers=70),
    loan(7, balance=200.0, currency="UI"),
    loan(8, balance=999.0, written_off=True, segment="sme"),
    loan(9, balance=-5.0, segment="sme"),
]  # fmt: skip


def analysed(folder, loans, rest=RULES):
    bank = Bank(folder, settings(rest=rest))
    bank.load("fx", fixings([40.0]))
    bank.load("fx", fixings([5.0], base="UI"))
    bank.load("loans", loans)
    return bank.analyse()


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return analysed(tmp_path_factory.mktemp("segments"), BOOK)


def test_a_row_adds_up_its_loans_and_counts_each_borrower_once(results):
    # Loan 1 is half covered after the haircut, and loan 2 wholly: LGDs of 22.5% and 5%.
    assert results["segments"].loc["sme", "USD", True].to_dict() == pytest.approx(
        {
            "is_foreign": True,
            "exposure": 9000,
            "borrowers": 3,
            "defaulted": 1000,
            "provision": 440,
            "collateral": 24_000,
            "secured": 4000,
            "pd": (150 * 0.01 + 50 * 0.05) / 200,
            "lgd": (100 * 0.225 + 50 * 0.05 + 75 * 0.45) / 225,
        }
    )
    assert results["segments"]["borrowers"]["(none)", "UYU", False] == 70
    assert results["segments"]["exposure"].sum() == results["book_tie_out"]["exposure"].sum()


def test_the_books_shares_count_an_indexed_unit_as_local_money(results):
    names = ("dollarisation", "mismatched_share", "defaulted_share", "default_coverage")
    assert [*map(results.figure, names)] == pytest.approx([0.6, 0.45, 0.05, 0.44])


def test_the_largest_loss_is_that_of_the_mismatched_segment_in_the_worst_scenario(results):
    charges = results["credit_path"]["credit_loss"]["deval_100"].xs("sme", level="segment")
    assert results.figure("largest_segment_loss") == pytest.approx(charges.sum())


def test_an_unknown_pd_leaves_its_rows_mean_empty(tmp_path):
    book = [loan(1, rating="X"), loan(2, rating="Y"), loan(3, rating="X", currency="UYU")]
    rows = analysed(tmp_path, book, '[credit]\nratings = ["X", "Y", "Z"]\npd = { X = 0.02 }')
    assert rows["segments"]["pd"].fillna(-1).tolist() == pytest.approx([-1, 0.02])


def test_limits_bound_the_shares_and_no_default_keeps_a_floor_on_coverage(tmp_path):
    limits = '[limits]\ndollarisation = "50%"\ndefault_coverage = 1.5\n[crisis]\nscenarios = 1000'
    status = analysed(tmp_path, [loan(1)], f"{RULES}scenarios = 1000\n{limits}")["limits"]["status"]
    assert (status["dollarisation"], status["default_coverage"]) == ("breach", "ok")
