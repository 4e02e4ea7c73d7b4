"""A book with enough repayments for price tables."""

import numpy as np
import pytest
from bank import in_days, loan
from mismatched import balance, with_loans

from descalce.tasks.state.bank import Bank, Losses
from descalce.tasks.state.book.pair_books import QUICK_TABLE
from descalce.tasks.state.book.pairs import PairBooks
from descalce.tasks.state.book.priced_book import LoanListing, PricedBook
from descalce.tasks.state.market.today import Shock


@pytest.fixture
def results(bank):
    terms = {"amortisation": "linear", "maturity_date": in_days(700), "balance": 10.0}
    tolerances = np.linspace(0, 0.6, 300)
    with_loans(bank, [loan(n, max_depreciation=m, **terms) for n, m in enumerate(tolerances)])
    bank.load("balance", balance(("UYU", 40_000, 16_000, 1), ("USD", 3000, 3000, 1)))
    found = bank.analyse()
    assert found.run.get(PairBooks)[0].capped.options > QUICK_TABLE
    return found


def exactly(run, depreciation, model):
    bank = run.get(Bank).shocked(Shock(depreciation))
    loans = run.get(PricedBook).shocked(Shock(depreciation))
    return bank, LoanListing(loans.pairs).by_currency(loans.stressed_amounts(model))


def test_the_headline_model_is_exact_and_the_others_are_within_the_tables_error(results):
    stored = results["mismatch_stress"].loc["deval_35", "value_ccy"].droplevel("currency")
    exact = {model: exactly(results.run, 0.35, model)[1].value_ccy["USD"] for model in stored.index}
    assert stored["black_scholes"] == exact.pop("black_scholes")
    for model, value in exact.items():
        assert 0 < abs(stored[model] - value) < 1e-6 * 3000


def test_an_exact_stress_by_the_reverse_stress_gives_the_minimum(results):
    depreciation = results["reverse_stress"].depreciation["minimum_ratio"]
    shocked, totals = exactly(results.run, depreciation, "black_scholes")
    assert shocked.capital_row("", Losses(totals["loss"]))["ratio"] == pytest.approx(0.08, abs=1e-6)
