from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binom, multivariate_normal, norm

from descalce.models.credit.distribution import SimulatedLosses
from descalce.models.crisis.draws import draw_years
from descalce.models.crisis.rates import (
    CrisisModel,
    credit_factor,
    crises,
    mean_growth,
    rate_growth,
)
from descalce.models.crisis.terms import Terms

DAYS = np.random.default_rng(0).standard_t(4, (1260, 1)) * [0.006, 0.003] + [0.001, -0.0005]
MODEL = CrisisModel(
    returns=DAYS,
    forward=np.array([1.08, 0.97]),
    probability=np.array([0.1, 0.3, 0.05]),
    depreciation=np.array([0.8, 0.4, 1.0]),
    correlation=0.3,
    credit_link=0.5,
)


@pytest.fixture(scope="module")
def draws():
    return draw_years(DAYS, MODEL.credit_link, 200_000, seed=1)


def assert_mean(draws, values, expected, error_below):
    chances = draws.weights / draws.weights.sum()
    mean = chances @ values
    error = np.sqrt(chances**2 @ (values - mean) ** 2)
    assert abs(mean - expected) <= 4 * error < 4 * error_below


def both_below(first, second, correlation):
    law = multivariate_normal(cov=[[1, correlation], [correlation, 1]], allow_singular=True)
    return law.cdf(norm.ppf([first, second]))


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"correlation": 0.0},
        {"correlation": 1.0},
        {"volatility_factor": 2.0},
        {"is_historical": True},
    ],
)
def test_simulated_means_are_the_forwards(draws, change):
    growth = rate_growth(replace(MODEL, **change), draws)
    for column, forward in enumerate(MODEL.forward):
        assert_mean(draws, growth[:, column], forward, 0.002)


def test_crises_come_as_often_as_their_probabilities(draws):
    for happened, probability in zip(crises(MODEL, draws).T, MODEL.probability, strict=True):
        assert_mean(draws, happened, probability, 0.002)


@pytest.mark.parametrize("correlation", [0.0, 0.3, 0.9])
@pytest.mark.parametrize("pair", [[0, 1], [0, 2], [1, 2]])
def test_joint_crises_follow_the_bivariate_normal(draws, correlation, pair):
    together = crises(replace(MODEL, correlation=correlation), draws)[:, pair].all(axis=1)
    assert_mean(draws, together, both_below(*MODEL.probability[pair], correlation), 0.001)


def test_bad_years_for_credit_come_with_the_local_crisis(draws):
    is_bad = credit_factor(MODEL, draws) < norm.ppf(0.01)
    assert_mean(draws, is_bad, 0.01, 1e-4)
    assert_mean(draws, is_bad & crises(MODEL, draws)[:, -1], both_below(0.01, 0.05, 0.5), 1e-4)


def test_every_currency_lives_through_the_same_days(draws):
    assert (draws.ordinary[:, 0] - 0.252) == pytest.approx(2 * (draws.ordinary[:, 1] + 0.126))


@pytest.mark.parametrize("rare_days", [1, 500])
def test_the_weights_undo_the_tilt_towards_extreme_years(rare_days):
    """With two kinds of day, a year's count of one kind is binomial."""
    draws = draw_years((np.arange(1000) < rare_days)[:, None] * 0.01, 0.5, 50_000, seed=2)
    counts, law = np.rint(draws.ordinary[:, 0] / 0.01), binom(252, rare_days / 1000)
    # The middle may be twice as noisy as in plain sampling, for a tail that is a third as noisy.
    for level, noise in {0.5: 2, 0.999: 1 / 3}.items():
        count = law.ppf(level)
        plain_error = np.sqrt(law.sf(count) * law.cdf(count) / len(draws))
        assert_mean(draws, counts > count, law.sf(count), noise * plain_error)


@pytest.mark.parametrize("side", [1, -1])
def test_the_error_of_var_is_under_two_percent_on_either_side(draws, side):
    draws = draws.first(100_000)
    loss = side * (rate_growth(MODEL, draws)[:, 0] - 1.08)
    simulated = SimulatedLosses.weighted(loss, draws.weights)
    assert simulated.standard_error(0.999) < 0.02 * simulated.var(0.999)


@pytest.mark.parametrize("is_historical", [False, True])
def test_with_the_calm_drift_crises_come_on_top_of_the_forwards(draws, is_historical):
    model = replace(MODEL, drift="calm", is_historical=is_historical)
    growth, is_calm = rate_growth(model, draws), ~crises(model, draws).any(axis=1)
    for column, forward in enumerate(MODEL.forward):
        assert_mean(draws, is_calm * (growth[:, column] - forward), 0, 0.001)
        assert_mean(draws, growth[:, column], mean_growth(model)[column], 0.002)


@pytest.mark.parametrize("deep_crises", [False, True])
def test_a_historical_crisis_has_a_pareto_tail_from_thirty_percent(deep_crises):
    still, sizes = np.zeros((10, 1)), np.array([0, 1.3 / 0.76 - 1])
    model = CrisisModel(still, np.ones(1), np.array([0, 0.04]), sizes, 0.3, 0.5, 1, "calm", True)
    draws = draw_years(still, 0.5, 50_000, 1, deep_crises)
    growth = rate_growth(model, draws)[:, 0]
    assert growth[growth > 1].min() == pytest.approx(1.3, abs=0.001)
    for level in (1.3, 2, 4):
        chance = 0.04 * (1.3 / level) ** (1 / 0.24)
        assert_mean(draws, growth > level, chance, 0.2 * chance)


@pytest.mark.parametrize("seed", range(8))
def test_with_the_calm_drift_a_likelier_crisis_never_lowers_local_earners_var(draws, seed):
    random, draws = np.random.default_rng(seed), draws.first(10_000)
    owed, strikes = random.lognormal(size=20), random.uniform(0.8, 1.6, 20)
    calls = Terms.of(0, random.integers(2, size=20), 2, owed, 1.0, -strikes)
    bank = replace(MODEL, depreciation=random.uniform(0.1, 2, 3), is_historical=bool(seed % 2))

    def rises(drift):
        figures = []
        for chance in (0, 0.002, 0.02, 0.05, 0.2, 0.6, 1):
            model = replace(bank, drift=drift, probability=np.array([0.1, 0.3, chance]))
            lost = calls.totals(rate_growth(model, draws)).sum(axis=1)
            losses = SimulatedLosses.weighted(lost, draws.weights)
            figures.append([losses.var(level) for level in (0.9, 0.99, 0.999)])
        return np.diff(figures, axis=0)

    assert rises("calm").min() >= 0 > rises("forward").min()
