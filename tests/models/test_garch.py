import numpy as np
import pytest
from arch import arch_model
from threadpoolctl import threadpool_limits

from descalce.models.volatility import fit_garch


def process(draws):
    """ω 2e-6, α 0.1 and β 0.85, around a mean of 2e-4."""
    variance, errors = 4e-5, []
    for draw in draws:
        errors.append(draw * variance**0.5)
        variance = 2e-6 + 0.1 * errors[-1] ** 2 + 0.85 * variance
    return 2e-4 + np.array(errors)


@pytest.fixture(scope="module")
def returns():
    return process(np.random.default_rng(7).standard_normal(6000))


def test_standard_errors_agree_with_archs_numerical_ones(returns):
    percents = 100 * returns
    theirs = arch_model(percents).fit(disp="off", backcast=percents.var()).std_err.to_numpy()
    ours = fit_garch(returns).standard_errors(returns)
    assert ours == pytest.approx(theirs / [100, 1e4, 1, 1], rel=0.15)


def test_standard_errors_are_the_spread_of_estimates_under_fat_tails():
    draws = np.random.default_rng(8).standard_t(7, (80, 3000)) * np.sqrt(5 / 7)
    fits = [(fit_garch(history), history) for history in map(process, draws)]
    spread = np.std([(fit.mean, fit.omega, fit.alpha, fit.beta) for fit, _ in fits], axis=0)
    errors = np.mean([fit.standard_errors(history) for fit, history in fits], axis=0)
    assert errors == pytest.approx(spread, rel=0.25)


def test_a_variance_that_ignores_the_returns_has_no_standard_errors():
    calm_after_every_storm = np.tile([0.02, 0.001, -0.02, -0.001], 100)
    fit = fit_garch(calm_after_every_storm)
    assert np.isnan(fit.standard_errors(calm_after_every_storm)).all()


def test_the_fit_recovers_the_process(returns):
    fit = fit_garch(returns)
    assert fit.status == "ok"
    assert (fit.alpha, fit.beta) == pytest.approx((0.1, 0.85), abs=0.025)
    assert fit.omega == pytest.approx(2e-6, rel=0.3)
    assert fit.mean == pytest.approx(2e-4, abs=1.5e-4)


def test_fractions_and_percents_give_the_same_alpha_and_beta(returns):
    fractions, percents = fit_garch(returns[:1000]), fit_garch(100 * returns[:1000])
    assert (percents.alpha, percents.beta) == pytest.approx((fractions.alpha, fractions.beta), 1e-4)
    assert percents.omega == pytest.approx(1e4 * fractions.omega, rel=1e-3)
    assert percents.mean == pytest.approx(100 * fractions.mean, rel=1e-3)


def test_variances_agree_with_arch_on_percents(returns):
    percents = 100 * returns[:1000]
    theirs = arch_model(percents).fit(disp="off", backcast=percents.var())
    ours = fit_garch(percents).variances(percents)
    assert ours[:-1] == pytest.approx(theirs.conditional_volatility**2, rel=2e-3)
    assert ours[-1] == pytest.approx(theirs.forecast().variance.iloc[-1, 0], rel=2e-3)


@pytest.mark.parametrize("peg", [np.zeros(300), np.full(300, 1e-4), np.tile([1e-16, -1e-16], 150)])
def test_a_hard_or_crawling_peg_says_so(peg):
    fit = fit_garch(peg)
    assert (fit.status, fit.alpha, fit.beta) == ("pegged", 0, 0)
    assert fit.variances(peg) == pytest.approx(0, abs=1e-24)


@pytest.mark.parametrize("day", [0, 150, 299])
def test_a_peg_with_one_step_has_finite_variances(day):
    returns = np.where(np.arange(300) == day, 0.3, 0.0)
    variances = fit_garch(returns).variances(returns)
    assert np.isfinite(variances).all()
    assert (variances >= 0).all()


def test_too_few_returns_are_not_fitted(returns):
    assert fit_garch(returns[:99]).status == "short_history"


@pytest.mark.parametrize("wrong", [[], [0.01, np.nan], np.ones((200, 2))])
def test_what_is_not_a_series_is_refused(wrong):
    with pytest.raises(ValueError, match="returns must be"):
        fit_garch(wrong)


def test_a_fit_is_the_same_to_the_last_bit_on_any_number_of_threads():
    returns, fits = np.random.default_rng(5).standard_t(4, 1000) / 100, []
    for threads in (1, 2):
        with threadpool_limits(threads):
            fits.append(fit_garch(returns))
    assert fits[0] == fits[1]
