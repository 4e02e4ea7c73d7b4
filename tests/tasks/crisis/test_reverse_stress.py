import pytest
from bank import TODAY, in_days, loan
from mismatched import balance, settings, with_loans

from descalce.reports.summary import summary
from descalce.tasks.engine.nodes import Skipped

OPTION_VIEW = ["minimum_ratio", "zero_capital"]
MATCHED = ("USD", 600, 600, 1.25), ("UYU", 400, 262, 1)


def due_now(amount=360, **terms):
    return loan(1, balance=amount, maturity_date=TODAY, max_depreciation=0.2, **terms)


def test_the_matched_bank_reaches_8_percent_at_76_67(still_bank):
    bank = still_bank(*MATCHED)
    rows = bank.analyse()["reverse_stress"]
    assert rows.depreciation["minimum_ratio"] == pytest.approx(0.7667, abs=5e-5)
    assert rows.isna().depreciation["zero_capital"]
    said = summary(bank.workspace, bank.store())
    assert "minimum of 8% at USD/UYU 1.76667, +76.7% from 1" in said


def test_borrowers_bring_both_thresholds_nearer(bank):
    """Beyond +20% the loans lose 360·(d − 0.2), and RWA is 1150 + 750·d − 1.25 × that."""
    with_loans(bank, [due_now(270), due_now(90) | {"loan_id": "2", "obligor_id": "2"}], rates=[1.0])
    bank.load("balance", balance(*MATCHED))
    results = bank.analyse()
    expected = [(138 + 0.9 * 72 - 92) / (0.9 * 360 + 60), 0.2 + 138 / 360]
    assert results["reverse_stress"].depreciation[OPTION_VIEW].tolist() == pytest.approx(expected)
    losers = results["reverse_stress_borrowers"].loc["zero_capital"]
    assert losers.obligor_id.tolist() == ["1", "2"]
    assert losers.loss.tolist() == pytest.approx([103.5, 34.5])
    point = results["ratio_curve"].loc[0.5]
    assert [point.ratio, point.ratio_without_mismatch] == pytest.approx([30 / 1390, 138 / 1525])


def test_stressing_by_the_answer_gives_the_threshold(bank):
    loans = [
        loan(1, max_depreciation=0.2, provision=5.0, amortisation="annuity", interest_rate=0.1),
        loan(2, maturity_date=in_days(2000)),
        loan(3, currency="UYU", balance=20_000, foreign_costs=500.0, assets=50_000.0),
    ]
    charged = "[capital]\ncharge_in_rwa = true\n"
    with_loans(bank, loans, rest=charged)
    bank.load("balance", balance(("USD", 4000, 3900, 1.25), ("UYU", 90_000, 50_000, 0.8)))
    answers = bank.analyse()["reverse_stress"].depreciation[OPTION_VIEW]
    stresses = (f'[[stress]]\nname = "{name}"\ndepreciation = {d}\n' for name, d in answers.items())
    bank.configure(settings(rest=charged + "".join(stresses)))
    ratios = bank.analyse()["capital_stress"].ratio[answers.index]
    assert ratios.tolist() == pytest.approx([0.08, 0], abs=1e-8)


def test_the_answer_is_the_first_breach_though_the_bank_recovers(still_bank):
    """A sold butterfly around 1.14 costs 8,000·(d − 0.13) on its way down, and nothing at 1.15."""
    bank = still_bank(*MATCHED)
    call = {"as_of": TODAY, "kind": "call", "currency": "USD", "maturity_date": in_days(1)}
    wings = {1.13: -8000.0, 1.14: 16_000.0, 1.15: -8000.0}
    bank.load(
        "derivatives",
        [
            call | {"trade_id": str(k), "strike": k, "notional": n, "volatility": 1e-4}
            for k, n in wings.items()
        ],
    )
    breach = bank.analyse()["reverse_stress"].depreciation["minimum_ratio"]
    assert breach == pytest.approx((46 + 8000 * 0.13) / (8000 + 60))


def test_an_importer_can_break_a_bank_that_a_larger_depreciation_saves(bank):
    """Capital is 43 + 300·d, less a loan of 200 that is lost between +51% and +52%."""
    importer = {"currency": "UYU", "foreign_costs": 20_000.0, "assets": 30_400.0}
    with_loans(bank, [loan(1, balance=200, maturity_date=TODAY, **importer)], rates=[1.0])
    bank.load("balance", balance(("USD", 300, 0, 0), ("UYU", 400, 657, 1)))
    reached = bank.analyse()["reverse_stress"].depreciation["zero_capital"]
    assert reached == pytest.approx((43 + 20_000 * 0.51) / (20_000 - 300))


def test_a_bank_below_its_minimum_is_there_already(still_bank):
    rows = still_bank(("USD", 600, 700, 1), ("UYU", 400, 250, 1)).analyse()["reverse_stress"]
    assert rows.depreciation.tolist() == pytest.approx([0, 0.5])


def test_without_the_mismatch_there_is_no_answer(still_bank):
    with pytest.raises(Skipped, match="daily returns"):
        still_bank(*MATCHED, loans=[due_now()], rates=[1.0]).analyse()["reverse_stress"]
