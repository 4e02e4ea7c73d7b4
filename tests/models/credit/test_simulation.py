from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from descalce.models.credit import simulate_defaults
from descalce.models.credit.distribution import SimulatedLosses
from descalce.models.credit.kernels import chord_error, fill_with_exponentials, logarithm
from descalce.models.credit.normal import loss_variance
from descalce.models.credit.pooling import (
    largest_and_rest,
    pooled_default_contributions,
    pooled_default_losses,
)
from descalce.models.credit.portfolio import Portfolio, one_factor
from descalce.models.credit.scenarios import draw_scenarios, scenarios_given
from descalce.models.credit.simulation import (
    default_contributions,
    default_events,
    default_losses,
    plain_default_losses,
)


def mixed_binomial(count, pd, correlation):
    """The exact chance of each number of defaults in a uniform book."""
    factor = np.linspace(-8, 8, 801)
    given = stats.norm.cdf(
        (stats.norm.ppf(pd) - np.sqrt(correlation) * factor) / np.sqrt(1 - correlation)
    )
    chances = stats.binom.pmf(np.arange(count + 1)[:, None], count, given) @ stats.norm.pdf(factor)
    return chances / chances.sum()


def varied(count, distinct_pds=False):
    random = np.random.default_rng(7)
    sector = random.integers(3, size=count)
    pd, correlation = random.choice([0.002, 0.02, 0.1], count), np.array([0.2, 0.3, 0.1])[sector]
    if distinct_pds:
        pd, correlation = random.uniform(0.02, 0.2, count), random.uniform(0.1, 0.3, count)
    exposure = random.lognormal(0, 1.2, count)
    return Portfolio(exposure, pd, correlation, sector, np.array([1, 0.8, 0.3]))


def test_the_logarithm_is_numpys_to_thirteen_digits():
    evenly, far = np.linspace(0.25, 1, 20_001), np.geomspace(2.0**-53, 0.5, 5000)
    points = np.concatenate([evenly, far, 1 - far])
    np.testing.assert_allclose([logarithm(x) for x in points], np.log(points), rtol=1e-13)


@pytest.mark.parametrize("width", [0.001, 0.05, 0.3, 3])
def test_the_normal_law_keeps_within_its_chords_error(width):
    shares = np.linspace(0, 1, 101)
    for low in np.linspace(-12, 3, 151):
        chances = stats.norm.cdf(low + width * shares)
        risen = (chances - chances[0]) / (chances[-1] - chances[0])
        assert np.abs(risen - shares).max() <= chord_error(low, low + width)


def test_the_gaps_are_exponential_into_the_far_tail():
    draws = np.empty(10_000_000)
    fill_with_exponentials(np.uint64(1), draws)
    assert stats.chisquare(np.bincount((2000 * np.exp(-draws)).astype(int))).pvalue > 0.01
    for far in (4, 7, 8.5, 11):
        assert stats.binomtest(int((draws > far).sum()), len(draws), np.exp(-far)).pvalue > 0.01


@pytest.fixture(scope="module")
def runs():
    return [simulate_defaults(np.ones(2000), 0.02, 0.2, 4000, seed) for seed in range(100)]


@pytest.mark.parametrize("confidence", [0.99, 0.999])
def test_a_uniform_book_matches_the_mixed_binomial_within_honest_errors(runs, confidence):
    chances = mixed_binomial(2000, 0.02, 0.2)
    var = np.searchsorted(chances.cumsum(), confidence)
    es = var + chances @ np.maximum(np.arange(2001) - var, 0) / (1 - confidence)
    for exact, found, errors in (
        (var, [r.var(confidence) for r in runs], [r.standard_error(confidence) for r in runs]),
        (es, [r.es(confidence) for r in runs], [r.es_standard_error(confidence) for r in runs]),
    ):
        misses = (np.array(found) - exact) / errors
        assert np.abs(misses).max() < 4
        assert abs(misses.mean()) < 0.4
        assert np.std(found, ddof=1) == pytest.approx(np.mean(errors), rel=0.2)


def test_default_settings_give_the_far_quantile_within_two_percent():
    loss = simulate_defaults(np.ones(1000), 0.005, 0.2)
    exact = np.searchsorted(mixed_binomial(1000, 0.005, 0.2).cumsum(), 0.999)
    assert loss.standard_error(0.999) < 0.02 * exact
    assert loss.var(0.999) == pytest.approx(exact, rel=0.02)
    assert loss.mean == pytest.approx(5, rel=0.02)


@pytest.mark.parametrize("distinct_pds", [False, True])
@pytest.mark.parametrize("factors", [(-2.5, 0.5, -1), (1, -3, 0)])
def test_the_kernel_draws_from_the_law_of_its_plain_twin(distinct_pds, factors):
    book = varied(600, distinct_pds)
    years = scenarios_given(np.zeros(5000), book.factor_correlations, seed=1)
    years = replace(years, factors=np.tile(np.array(factors, dtype=float), (5000, 1)))
    fast, plain = default_losses(book, years), plain_default_losses(book, years)
    assert stats.ks_2samp(fast, plain).pvalue > 0.005
    assert stats.ttest_ind(fast, plain).pvalue > 0.005


def test_borrowers_in_one_band_each_keep_their_own_pd():
    pd = np.linspace(0.05, 0.06, 2000)
    years = scenarios_given(np.zeros(20_000), np.ones(1), seed=2)
    defaults = default_contributions(one_factor(1, pd, 0), years)
    misses = (defaults - 20_000 * pd) / np.sqrt(20_000 * pd * (1 - pd))
    assert stats.kstest(misses, "norm").pvalue > 0.01


@pytest.mark.parametrize("factor", [-6.0, -2.5, 2.0])
@pytest.mark.parametrize("least_pd", [0.01, 0.5, 0.99])
def test_so_they_do_at_any_pd_and_with_different_correlations(least_pd, factor):
    pd, rho = np.meshgrid(least_pd + np.linspace(0, 0.009, 20), np.linspace(0.1, 0.12, 4))
    book, count = one_factor(1, np.tile(pd.ravel(), 50), np.tile(rho.ravel(), 50)), 20_000
    years = scenarios_given(np.full(count, factor), np.ones(1), seed=6)
    defaults = default_contributions(book, years).reshape(50, -1).sum(axis=0)
    exact = stats.norm.cdf((stats.norm.ppf(pd) - np.sqrt(rho) * factor) / np.sqrt(1 - rho))
    least, most = stats.binom.interval(1 - 1e-6, 50 * count, exact.ravel())
    assert ((least <= defaults) & (defaults <= most)).all()


def test_sector_factors_give_the_analytic_mean_and_variance():
    book = varied(300)
    years = draw_scenarios(200_000, book.factor_correlations, seed=3)
    loss = SimulatedLosses.weighted(default_losses(book, years), years.weights)
    assert loss.mean == pytest.approx(book.exposure @ book.pd, rel=0.01)
    assert loss.sd**2 == pytest.approx(loss_variance(book), rel=0.02)


def test_threads_change_no_digit_and_the_seed_does():
    book = varied(500, distinct_pds=True)
    years = draw_scenarios(3001, book.factor_correlations, seed=4)
    for simulate in (default_losses, default_contributions):
        alone = simulate(book, years, threads=1)
        for threads in (2, 7):
            np.testing.assert_array_equal(simulate(book, years, threads), alone)
    one, other = (simulate_defaults(book.exposure, 0.1, 0.2, 1000, seed).mean for seed in (1, 2))
    assert one != other


def test_events_losses_and_contributions_tell_of_the_same_defaults():
    book = varied(400, distinct_pds=True)
    years = draw_scenarios(500, book.factor_correlations, seed=5)
    defaulted = np.zeros((500, 400))
    defaulted[default_events(book, years)] = 1
    losses = defaulted * book.exposure
    np.testing.assert_allclose(default_losses(book, years), losses.sum(axis=1))
    np.testing.assert_allclose(default_losses(book, years[100:103]), losses[100:103].sum(axis=1))
    np.testing.assert_allclose(default_contributions(book, years), years.weights @ losses)


def test_certain_impossible_and_perfectly_correlated_defaults():
    sure = simulate_defaults([3, 5], [1, 0], 0.2, 1000)
    assert set(sure.losses) == {3}
    assert sure.standard_error(0.99) == 0
    together = simulate_defaults([3, 5], 0.1, 1, 20_000)
    assert set(together.losses) == {0, 8}
    assert together.mean == pytest.approx(0.8, rel=0.05)
    assert simulate_defaults([], [], 0.2, 10).es(0.99) == 0


@pytest.mark.parametrize(
    "arguments", [(-1, 0.1, 0.2), (1, 5, 0.2), (1, np.nan, 0.2), (1, 0.1, -0.2), (1, 0.1, 0.2, 0)]
)
def test_wrong_arguments_are_refused(arguments):
    with pytest.raises(ValueError, match="must be"):
        simulate_defaults(*arguments)


def test_pooling_nine_in_ten_borrowers_moves_the_tail_by_under_one_percent():
    book = varied(5000)
    years = draw_scenarios(50_000, book.factor_correlations, seed=6)
    large, small = largest_and_rest(book, 500)
    shared = default_losses(book.part(large), years)
    exact, pooled = (
        SimulatedLosses.weighted(shared + losses(book.part(small), years), years.weights)
        for losses in (default_losses, pooled_default_losses)
    )
    assert pooled.var([0.99, 0.999]) == pytest.approx(exact.var([0.99, 0.999]), rel=0.01)
    assert pooled.es([0.99, 0.999]) == pytest.approx(exact.es([0.99, 0.999]), rel=0.01)


SKEWED = np.random.default_rng(1).lognormal(0, 1.5, 3000)
BOOKS = {
    "skewed": (SKEWED, 0.02, 2000),
    "skewed, with a sovereign": ([*SKEWED, SKEWED.sum()], [0.02] * 3000 + [1e-5], 2000),
    "safe": (SKEWED, 0.0005, 100),
    "even": (np.ones(3000), 0.02, 500),
    "even, with a sovereign": ([1] * 600 + [600], [0.003] * 600 + [1e-5], 0),
    "risky at its small end": (
        [600, *np.linspace(1.1, 1, 600)],
        [1e-5] + [0.0003] * 500 + [0.02] * 100,
        0,
    ),
}


@pytest.mark.parametrize("name", BOOKS)
def test_the_pooling_rule_hardly_moves_the_tail(name):
    exposure, pd, at_least_pooled = BOOKS[name]
    book = one_factor(exposure, pd, 0.12)
    years = draw_scenarios(100_000, book.factor_correlations, seed=6)
    large, small = largest_and_rest(book, 10_000)
    assert len(small) >= at_least_pooled if at_least_pooled else len(small) == 0
    # Other seeds, or the two parts' borrowers would share their luck.
    shared = default_losses(book.part(large), replace(years, streams=years.streams[::-1].copy()))
    exact, pooled = (
        SimulatedLosses.weighted(shared + losses(book.part(small), years), years.weights)
        for losses in (default_losses, pooled_default_losses)
    )
    assert pooled.var([0.99, 0.999]) == pytest.approx(exact.var([0.99, 0.999]), rel=0.005)
    assert pooled.es([0.99, 0.999]) == pytest.approx(exact.es([0.99, 0.999]), rel=0.005)


@pytest.mark.parametrize(("count", "drawn"), [(0, 0), (400, 400), (100_000, 500)])
def test_the_largest_500_are_drawn_one_by_one_even_in_a_vast_book(count, drawn):
    large, small = largest_and_rest(one_factor(np.ones(count), 0.02, 0.2), 10_000)
    assert (len(large), len(small)) == (drawn, count - drawn)


def test_a_pool_keeps_its_borrowers_own_luck():
    pool = one_factor(np.tile([1.0, 3.0], 500), 0.1, 0)
    years = scenarios_given(np.zeros(50_000), np.ones(1), seed=7)
    losses = pooled_default_losses(pool, years)
    assert losses.std() == pytest.approx(np.sqrt(500 * 10 * 0.09), rel=0.01)

    def in_the_tail(losses, contributions):
        weights = SimulatedLosses.weighted(losses, years.weights).tail_weights(0.95)
        shares = contributions(pool, replace(years, weights=weights))
        assert shares.sum() == pytest.approx(weights @ losses)
        return shares.reshape(-1, 2).sum(axis=0)

    exact = in_the_tail(default_losses(pool, years), default_contributions)
    assert in_the_tail(losses, pooled_default_contributions) == pytest.approx(exact, rel=0.015)
