"""A whole book's fast paths, against one option at a time and every rate in turn."""

from dataclasses import replace

import numpy as np
import pytest
from option_books import option_book

from descalce.models.market.option_book import LOCAL
from descalce.models.market.portfolio import Portfolio
from descalce.models.options.contracts import Contracts
from descalce.models.options.lattice import Contract, tree_price, tree_slopes, tree_vega
from descalce.models.options.pricer import Pricer


def contracts(count, seed):
    """Every kind, from a peg's volatility to a crisis's, and from a day to five years."""
    draw = np.random.default_rng(seed)
    for number in range(count):
        barrier = float(np.exp(draw.normal(0, 0.15))) if number % 4 > 1 else None
        yield Contract(
            float(np.exp(draw.normal(0, 0.1))),
            float(draw.choice([1, 7, 90, 365, 1825]) / 365),
            *draw.uniform(-0.01, 0.15, 2).tolist(),
            volatility=float(draw.choice([0, 0.005, 0.05, 0.12, 0.12, 0.8])),
            put=bool(draw.random() < 0.5),
            american=number % 2 == 1,
            barrier=barrier,
            barrier_is_above=barrier is not None and barrier > 1,
        )


@pytest.mark.parametrize("count", [12, 120], ids=["plain trees", "compiled trees"])
def test_a_book_has_the_prices_and_greeks_of_its_options_one_by_one(count):
    each = [*contracts(count, seed=1)]
    each += [replace(contract, years=0) for contract in each[:8]]
    pricer, rates = Pricer(Contracts.of(each)), np.array([0.8, 0.97, 1, 1.02, 1.3])
    spots, ones = np.outer(rates, np.ones(len(each))), np.ones(len(each))
    # First one rate alone, so that the others add to trees that are already there.
    today, prices = pricer.prices(ones), pricer.prices(spots)
    assert np.array_equal(today, prices[2])
    assert pytest.approx(np.array([tree_price(it, rates) for it in each]), abs=1e-9) == prices.T

    # A plain European option has exact Greeks, which a tree's differences would only approach.
    live = [it for it in each if it.years and it.volatility and (it.american or it.barrier)]
    pricer, ones = Pricer(Contracts.of(live)), np.ones(len(live))
    plain = np.array([(*tree_slopes(it, 1.0), tree_vega(it, 1.0)) for it in live])
    found = np.array([*pricer.slopes(ones), pricer.vegas(ones)]).T
    assert found == pytest.approx(plain, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("deviation", [1e-4, 0.007, 0.03, 0.3])
def test_a_fitted_book_is_within_its_stated_error_of_repricing_every_option(deviation):
    each = [*contracts(60, seed=2)]
    growth = np.exp(np.random.default_rng(3).normal(0, deviation, 1000))
    width = np.ptp(np.log(growth))
    [pair] = option_book((contract, 1.0, 0, LOCAL) for contract in each).pairs()
    error = np.abs(pair.worth(growth) - pair.plain_worth(growth)).max()
    assert 0 < error < 1e-5 * width * len(each)


def test_each_option_is_within_the_stated_error_with_no_others_to_offset_it():
    growth = np.exp(np.random.default_rng(4).normal(0, 0.03, 1000))
    # Worth something only where its forward ends between its strike and its barrier.
    window = Contract(1.098, 1, 0.1, 0, 0.0002, barrier=1.102, barrier_is_above=True)
    for contract in [window, *contracts(40, seed=5)]:
        rates = growth[growth < 1.1]
        [pair] = option_book([(contract, 1 / 20, 0, LOCAL)] * 20).pairs()
        error = np.abs(pair.worth(rates) - tree_price(contract, rates)).max()
        assert error < 1e-4 * np.ptp(np.log(rates)), contract


def test_a_large_book_on_three_pairs_gains_what_its_options_do():
    each, draw = [*contracts(66, seed=6)], np.random.default_rng(7)
    sides, sizes = [(0, LOCAL), (1, 0), (LOCAL, 1)] * 22, draw.uniform(-1, 1, 66)
    options = [(it, size, *pair) for it, size, pair in zip(each, sizes, sides, strict=True)]
    book, moves = Portfolio(np.zeros(2), option_book(options)), draw.normal(0, 0.01, (500, 2))
    growth, plain = np.column_stack([1 + moves, np.ones(500)]), np.zeros(500)
    for contract, size, currency, counter in options:
        later = tree_price(contract, growth[:, currency] / growth[:, counter])
        plain += size * (growth[:, counter] * later - tree_price(contract, 1.0))
    assert book.gains(moves) == pytest.approx(plain, abs=1e-5)
    assert book.gains_by_currency(moves).sum(axis=1) == pytest.approx(plain, abs=1e-5)
