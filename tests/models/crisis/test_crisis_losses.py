import numpy as np
import pytest
from option_books import option_book
from scipy.stats import norm

from descalce.models.credit.distribution import LossDistribution
from descalce.models.credit.portfolio import one_factor
from descalce.models.credit.scenarios import draw_scenarios
from descalce.models.crisis.allocation import es_contributions, histogram, var_contributions
from descalce.models.crisis.defaults import Borrowers
from descalce.models.crisis.position import option_losses
from descalce.models.crisis.reverse import first_crossing
from descalce.models.crisis.terms import Terms
from descalce.models.market.portfolio import LOCAL, Portfolio
from descalce.models.options.lattice import Contract


def growth(years, seed=0):
    foreign = np.random.default_rng(seed).lognormal(0, 0.3, (years, 2))
    return np.column_stack([foreign, np.ones(years)])


def any_terms(count, owners):
    """Calls, puts, caps, and terms that pay always or never, on direct and cross pairs."""
    random = np.random.default_rng(1)
    slope, intercept = random.normal(size=(2, count)).round(1)
    pairs = random.integers(3, size=(2, count))
    weight = random.normal(size=count)
    return Terms.of(random.integers(owners, size=count), *pairs, weight, slope, intercept)


@pytest.mark.parametrize("count", [0, 1, 2000])
def test_sorted_strikes_give_what_pricing_every_term_gives(count):
    terms, rates = any_terms(count, 10), growth(300).round(1).clip(min=0.1)
    assert terms.totals(rates) == pytest.approx(terms.plain_totals(rates), abs=1e-9)


def test_joined_strikes_stay_within_their_bound_however_the_terms_are_split():
    random = np.random.default_rng(4)
    strikes, signs = random.lognormal(0, 0.2, 20_000), random.choice([-1, 1], (2, 20_000))
    terms = Terms.of(0, 0, 2, signs[0] * random.random(20_000), signs[1], -signs[1] * strikes)
    terms, rates = Terms.joined([terms, any_terms(200, 1)]), growth(500)
    merged = terms.merged()
    assert len(merged.owner) < 3000
    # Only the terms whose strike is within 0.2% of the rate can be off, each by 0.05% of it.
    near = np.abs(np.log(strikes / rates[:, :1])) < 0.002
    most = 0.0005 * rates[:, 0] * (near @ np.abs(terms.weight[:20_000]))
    error = np.abs(merged.totals(rates) - terms.plain_totals(rates))[:, 0]
    assert (error <= most + 1e-8).all()
    halves = [terms[np.arange(len(terms.owner)) % 2 == at].merged() for at in (0, 1)]
    assert Terms.joined(halves).merged().totals(rates) == pytest.approx(merged.totals(rates))


def test_the_kernel_loses_what_its_plain_twin_does():
    random = np.random.default_rng(2)
    book = one_factor(random.random(60), random.choice([0.01, 0.2, 1.0], 60), 0.2)
    borrowers = Borrowers(book, any_terms(150, 60)).part(book.whole(random.permutation(60)[:50]))
    scenarios, rates = draw_scenarios(500, np.ones(1), 3), growth(500)
    fast, plain = (
        borrowers.one_by_one(scenarios, rates),
        borrowers.plain_one_by_one(scenarios, rates),
    )
    assert fast.today == pytest.approx(plain.today)
    assert fast.at_new_rates == pytest.approx(plain.at_new_rates)


def test_a_pool_has_the_tail_of_its_borrowers_drawn_one_by_one():
    random, each = np.random.default_rng(4), np.arange(3000)
    size, currency = random.uniform(1, 5, 3000), random.integers(3, size=3000)
    lent = Terms.of(each, currency, 2, size, 1, 0)
    taken = Terms.of(each, currency, 2, -size, 1, -random.uniform(1, 2, 3000))
    book = Borrowers(
        one_factor(size, random.choice([0.01, 0.05], 3000), 0.05), Terms.joined([lent, taken])
    )
    scenarios, rates = draw_scenarios(20_000, np.ones(1), 5), growth(20_000)
    drawn, pooled = (
        LossDistribution(
            losses.at_new_rates.sum(axis=1), scenarios.weights / scenarios.weights.sum()
        )
        for losses in (book.one_by_one(scenarios, rates), book.pooled(scenarios, rates))
    )
    assert [pooled.mean, pooled.sd, pooled.es(0.999)] == pytest.approx(
        [drawn.mean, drawn.sd, drawn.es(0.999)], rel=0.01
    )


def test_options_on_a_grid_lose_what_they_do_when_repriced_in_every_year():
    def option(sides, size, strike, years=0.5, **terms):
        return Contract(strike, years, 0.09, 0.04, 0.1, **terms), size, *sides

    options = (
        option((0, LOCAL), 1, 1.1, years=1 / 360),
        option((0, LOCAL), -1, 1.0, barrier=1.4, barrier_is_above=True),
        option((1, 0), 1, 0.9, put=True, american=True),
        option((LOCAL, 1), -1, 1.0),
    )
    book = Portfolio(np.zeros(2), option_book(options))
    forward, rates = np.array([1.05, 1.02]), growth(20_000)
    plain = book.gains(forward[None] - 1) - book.gains(rates[:, :2] - 1)
    assert option_losses(book, forward, rates).sum(axis=1) == pytest.approx(plain, abs=1e-4)


def test_euler_contributions_of_normal_losses_are_shares_of_the_covariance():
    covariance = np.array([[4.0, -1.0], [-1.0, 2.0]])
    parts = np.random.default_rng(6).multivariate_normal([0, 0], covariance, 400_000)
    total = LossDistribution(parts.sum(axis=1), np.full(len(parts), 1 / len(parts)))
    shares, z = covariance.sum(axis=1) / np.sqrt(covariance.sum()), norm.ppf(0.95)
    assert var_contributions(total, parts, 0.95) == pytest.approx(z * shares, abs=0.04)
    assert es_contributions(total, parts, 0.95) == pytest.approx(
        norm.pdf(z) / 0.05 * shares, abs=0.04
    )


def test_a_histogram_of_four_equal_outcomes():
    edges, chances, above = histogram(
        LossDistribution(np.array([0, 1, 3, 4.0]), np.full(4, 0.25)), 2
    )
    assert (edges.tolist(), chances.tolist(), above.tolist()) == ([0, 2, 4], [0.5, 0.5], [0.5, 0])


def notch(depreciation):
    return -3 * np.maximum(1 - np.abs(depreciation - 0.3) / 0.03, 0)


@pytest.mark.parametrize(
    ("margin", "quick_part", "expected"),
    [
        (lambda d: 1 - d**2 / 2, np.zeros_like, np.sqrt(2)),
        (lambda d: -1.0, np.zeros_like, 0),
        (lambda d: 1 + d, np.zeros_like, None),
        # A narrow dip in the own position, long before the borrowers break the bank.
        (lambda d: 1 + notch(d) - max(d - 1, 0), notch, 0.28),
        # A dip in the costly part, with a positive margin at every node.
        (lambda d: abs(d - 1.2) - 0.05, np.zeros_like, 1.15),
    ],
)
def test_the_first_crossing_is_found_whatever_comes_after(margin, quick_part, expected):
    assert first_crossing(margin, quick_part, [0, 0.5, 1, 2, 10], 1e-12) == pytest.approx(expected)
