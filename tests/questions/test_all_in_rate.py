import numpy as np
import pandas as pd
import pytest
from bank import Bank, fixings, loan
from mismatched import balance, garman_kohlhagen, settings, with_loans

from descalce.questions import quote

_CALM = "[ecl]\nweights = { base = 1.0 }\n[credit]\npd = { A = 0.02, B = 0.1 }"


@pytest.fixture(scope="module")
def calm(tmp_path_factory):
    bank = Bank(tmp_path_factory.mktemp("calm"))
    loans = [
        loan("a", group_id="g"),
        loan("b", rating="B", group_id="g", balance=3000.0),
        loan("c"),
    ]
    with_loans(bank, loans, rest=_CALM)
    bank.load("balance", balance(("USD", 6000, 5900, 1.25), ("UYU", 20_000, 9000, 0.6)))
    bank.store()
    return bank.folder


def test_each_part_of_the_rate_is_what_arithmetic_gives(calm):
    table = quote(calm, days=720, payment_months=12, rating="A", cost_of_capital="20%").table
    hazard = 1 - 0.98 ** (1 / 12)
    assert table["expected_loss"].tolist() == pytest.approx([12 * 0.45 * hazard / (1 - hazard)] * 2)
    assert table["capital_cost"].tolist() == pytest.approx([0.08 * 1.25 * 0.2, 0.08 * 1.0 * 0.2])
    # Interest falls due on 21 December: in 355 days, and 365 later.
    factors = np.exp(-np.outer([0.04, 0.09], [355, 720]) / 360)
    coupons = (1 - factors[:, 1]) / (factors @ [355 / 360, 365 / 360])
    assert table["safe_rate"].tolist() == pytest.approx(coupons)


def test_the_options_price_is_no_part_of_the_all_in_rate(calm):
    weak, strong = (quote(calm, days=720, rating="A", max_depreciation=it) for it in (0.0, 1.0))
    assert weak.par_spread > 0.03 > strong.par_spread
    assert weak.all_in_rate == strong.all_in_rate


def test_a_pd_is_the_groups_or_else_the_books_mean(calm):
    assert quote(calm, days=360, obligor="a").table["pd"].tolist() == [0.1, 0.1]
    unrated = quote(calm, days=360)
    assert unrated.table["pd"]["USD"] == pytest.approx((4000 * 0.1 + 1000 * 0.02) / 5000)
    assert "book's mean" in unrated.notes[0]


def test_a_mismatch_adds_to_expected_loss_and_collateral_takes_from_it(bank_of):
    weighted = bank_of("[ecl]\nweights = { base = 0.9, crisis = 0.1 }\n")
    weighted.store()
    terms = {"days": 720, "amount": 1000, "pd": 0.02}
    table = quote(weighted.folder, **terms).table
    dollars, pesos = table.loc["USD"], table.loc["UYU"]
    assert dollars["mismatch_loss"] > 0.005
    assert dollars["expected_loss"] - dollars["mismatch_loss"] == pytest.approx(
        pesos["expected_loss"]
    )
    secured = quote(weighted.folder, **terms, collateral=40_000, collateral_type="property")
    assert secured.expected_loss < 0.75 * dollars["expected_loss"]
    exporter = quote(weighted.folder, **terms, income_currency="USD").table
    assert exporter["mismatch_loss"]["USD"] == pytest.approx(0, abs=1e-12)


def test_a_bank_with_no_book_yet_can_price_and_try_its_first_loans(bank, cli):
    bank.configure(settings(rest=_CALM))
    bank.load("fx", fixings([40.0]))
    bank.load("balance", balance(("UYU", 200_000, 90_000, 1)))
    bank.store()
    assert quote(bank.folder, days=360, rating="A").table["pd"].tolist() == [0.02, 0.02]
    unrated = quote(bank.folder, days=360)
    assert unrated.all_in_rate is None
    assert "no PD" in unrated.notes[0]

    first = bank.folder / "first.csv"
    pd.DataFrame([loan("a", max_depreciation=0.2)]).to_csv(first, index=False)
    said = cli("what-if", "--depreciation", 0.5, "--add-loans", first, "-w", bank.folder).out
    assert f"{1000 * garman_kohlhagen(60, 48, 360):,.0f}" in said


def test_a_bank_with_no_exchange_rates_can_price_and_explain_local_loans(bank, cli):
    bank.configure(settings(rest=_CALM))
    bank.load("loans", [loan("a", currency="UYU")])
    bank.store()
    assert list(quote(bank.folder, currency="uyu", days=360, obligor="a").table.index) == ["UYU"]
    assert "matched" in cli("explain", "a", "-w", bank.folder).out
