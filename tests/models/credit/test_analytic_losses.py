import numpy as np
import pytest
from scipy import stats

from descalce.models.credit import creditrisk_plus
from descalce.models.credit.actuarial import GammaSector, matching_sector, sector_losses
from descalce.models.credit.distribution import LossDistribution
from descalce.models.credit.normal import loss_variance, normal_loss
from descalce.models.credit.portfolio import Portfolio, default_covariance, one_factor

# The CreditRisk+ manual (1997), example 1A. Each PD's deviation is half of it.
EXPOSURES = [
    358475, 1089819, 1799710, 1933116, 2317327, 2410929, 2652184, 2957685, 3137989, 3204044,
    4727724, 4830517, 4912097, 4928989, 5042312, 5320364, 5435457, 5517586, 5764596, 5847845,
    6466533, 6480322, 7727651, 15410906, 20238895,
]  # fmt: skip
PDS = [
    0.3, 0.3, 0.1, 0.15, 0.15, 0.15, 0.3, 0.15, 0.05, 0.05, 0.015, 0.05, 0.05, 0.3, 0.1, 0.075,
    0.05, 0.03, 0.075, 0.03, 0.3, 0.3, 0.016, 0.1, 0.075,
]  # fmt: skip
LEVELS = [0.5, 0.99, 0.999, 0.99999]


def both_default(pd_a, pd_b, correlation):
    normal = stats.multivariate_normal(cov=[[1, correlation], [correlation, 1]])
    return normal.cdf(stats.norm.ppf([pd_a, pd_b]))


def test_var_and_es_of_the_losses_1_to_100():
    distribution = LossDistribution(np.arange(100.0, 0, -1), np.full(100, 0.01))
    assert (distribution.var(0.95), distribution.es(0.95)) == (95, pytest.approx(98))
    assert distribution.var(np.arange(1, 100) / 100).tolist() == list(range(1, 100))
    assert distribution.es(0.985) == pytest.approx((100 + 0.5 * 99) / 1.5)


def test_equal_outcomes_share_the_boundary_of_the_tail():
    distribution = LossDistribution(np.array([5.0, 9, 5, 0]), np.array([0.1, 0.05, 0.3, 0.55]))
    np.testing.assert_allclose(distribution.tail_weights(0.9), [0.125, 0.5, 0.375, 0])


def test_the_creditrisk_plus_manual():
    loss = creditrisk_plus(EXPOSURES, PDS, np.array(PDS) / 2)
    assert loss.mean == pytest.approx(14_221_863, abs=1)
    assert loss.var([0.99, 0.999]) == pytest.approx([55_311_503, 77_133_478], rel=0.01)


@pytest.mark.parametrize(("count", "sd"), [(1, 0.5), (1000, 0.5), (1000, 3), (200_000, 0.1)])
def test_equal_exposures_default_in_negative_binomial_numbers(count, sd):
    loss = creditrisk_plus(np.full(count, 7.0), 0.02, 0.02 * sd)
    exact = stats.nbinom(1 / sd**2, 1 / (1 + sd**2 * 0.02 * count))
    assert loss.var(LEVELS) == pytest.approx(7 * exact.ppf(LEVELS))


@pytest.mark.parametrize("sd", [0, 1e-9])
def test_a_steady_rate_is_poisson_even_where_a_recursion_would_underflow(sd):
    loss = creditrisk_plus(np.ones(100_000), 0.05, sd)
    assert loss.var(LEVELS) == pytest.approx(stats.poisson(5000).ppf(LEVELS))


def test_independent_sectors_convolve():
    sectors = [GammaSector(np.ones(100), np.full(100, 0.03), variance) for variance in (0.25, 2)]
    counts = np.arange(400)
    first, second = (stats.nbinom(1 / v, 1 / (1 + 3 * v)).pmf(counts) for v in (0.25, 2))
    expected = np.searchsorted(np.convolve(first, second).cumsum(), LEVELS)
    assert sector_losses(sectors).var(LEVELS) == pytest.approx(expected)


def test_one_giant_among_many_dwarfs():
    exposure = np.append(np.ones(10_000), 1e6)
    loss = creditrisk_plus(exposure, np.append(np.full(10_000, 0.01), 0.002), 0)
    assert loss.mean == pytest.approx(100 + 2000)
    assert loss.var(0.999) == pytest.approx(1e6 + 100, rel=1e-4)


@pytest.mark.parametrize(("exposure", "pd"), [([], []), ([0, 0], 0.1), ([5, 3], 0)])
def test_no_risk_is_no_loss(exposure, pd):
    loss = creditrisk_plus(exposure, pd, 0)
    assert (loss.mean, loss.var(0.99), loss.es(0.99)) == (0, 0, 0)


@pytest.mark.parametrize("correlation", [0, 0.2, 0.7, 0.99])
@pytest.mark.parametrize("pds", [(0.0005, 0.0005), (0.01, 0.2), (0.9, 0.5)])
def test_default_covariance_is_the_bivariate_normal(pds, correlation):
    expected = both_default(*pds, correlation) - np.prod(pds)
    assert default_covariance(*pds, correlation) == pytest.approx(expected, rel=1e-6, abs=1e-14)


def test_the_variance_is_that_of_the_whole_matrix():
    random = np.random.default_rng(0)
    exposure, pd = random.lognormal(size=16), random.choice([0.01, 0.1], 16)
    sector, beta = random.integers(3, size=16), np.array([1, 0.8, 0.3])
    rho = np.array([0.2, 0.3, 0.1])[sector]
    loadings = np.zeros((16, 4))
    loadings[:, 3] = np.sqrt(rho) * beta[sector]
    loadings[np.arange(16), sector] = np.sqrt(rho * (1 - beta[sector] ** 2))
    correlation = loadings @ loadings.T
    joint = [
        [pd[i] if i == j else both_default(pd[i], pd[j], correlation[i, j]) for j in range(16)]
        for i in range(16)
    ]
    expected = exposure @ (joint - np.outer(pd, pd)) @ exposure
    assert loss_variance(Portfolio(exposure, pd, rho, sector, beta)) == pytest.approx(expected)


def test_the_normal_model_of_independent_loans():
    loss = normal_loss(one_factor(np.full(100, 2.0), 0.1, 0))
    assert loss.var(0.99) == pytest.approx(20 + 2.326348 * 6)
    assert loss.es(0.99) == pytest.approx(20 + 2.665214 * 6)


def test_the_matching_sector_has_the_gaussian_variance():
    variance = 500 * 0.02 + 500 * 499 * both_default(0.02, 0.02, 0.2) - 10**2
    loss = sector_losses([matching_sector(one_factor(np.ones(500), 0.02, 0.2))])
    assert loss.sd**2 == pytest.approx(variance, rel=1e-5)
    assert matching_sector(one_factor(np.ones(500), 0.02, 0)).variance == 0
