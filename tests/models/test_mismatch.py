from dataclasses import replace
from datetime import date

import numpy as np
import pena
import pytest
from scipy.integrate import quad
from scipy.optimize import minimize
from scipy.special import logsumexp
from scipy.stats import norm, poisson

from descalce.models.market.curves import flat_curve
from descalce.models.mismatch.instalments import Schedule
from descalce.models.mismatch.jump_fit import fit_kou, fit_merton
from descalce.models.mismatch.jumps import jump_sd_for, scenario_jumps
from descalce.models.mismatch.payoff import earner_legs, exporter_legs, importer_legs
from descalce.models.mismatch.valuation import Loans, Pricing, loan_values, total_loss
from descalce.models.options import BlackScholes, Merton, price

TODAY = date(2025, 12, 31)
ONE = np.array([0])


def bullets(legs, days, asset_volatility=0.0, correlation=0.0):
    zeros = np.zeros(legs.loan.max() + 1)
    maturity = np.datetime64(TODAY) + (zeros + days).astype(int)
    schedule = Schedule(maturity, zeros.astype(int), zeros, TODAY, TODAY)
    return Loans(legs, schedule, zeros + asset_volatility, zeros + correlation, zeros)


def calls(strikes):
    return earner_legs(np.arange(len(strikes)), np.array(strikes), np.zeros(len(strikes), bool))


def costs(legs_of, assets, debt, cost):
    return legs_of(ONE, *(np.array([float(amount)]) for amount in (assets, debt, cost)))


@pytest.mark.parametrize("column", range(9))
def test_penas_expected_and_total_losses(column):
    jump_sd, years = pena.JUMP_SD_AND_YEARS[column]
    curves = flat_curve(pena.LOCAL_RATE), flat_curve(pena.TABLES_FOREIGN_RATE)
    pricing = Pricing(Merton(pena.VOLATILITY, 1, 0.0548, jump_sd), 1.0, *curves)

    loans = bullets(calls([1 + m for m in pena.EXPECTED_LOSS]), years * 360)
    expected = [row[column] for row in pena.EXPECTED_LOSS.values()]
    assert 100 * loan_values(loans, pricing).value == pytest.approx(expected, abs=0.01)

    loans = bullets(calls([1 + m for m in pena.TOTAL_LOSS]), years * 360)
    found = total_loss(loans, loan_values(loans, pricing, with_gamma=True), np.full(2, 0.12))
    assert 100 * found == pytest.approx([row[column] for row in pena.TOTAL_LOSS.values()], abs=0.03)


def test_total_loss_under_a_peg_is_no_more_than_the_move():
    loans, zero = bullets(calls([1.0]), 30), flat_curve(0.0)
    values = loan_values(loans, Pricing(BlackScholes(1e-4), 1.0, zero, zero), with_gamma=True)
    assert total_loss(loans, values, np.array([0.12])) == pytest.approx([0.12], abs=1e-4)


def test_five_years_as_a_bullet_and_in_sixty_parts():
    model = BlackScholes(0.1)
    pricing = Pricing(model, 1.0, flat_curve(0.09), flat_curve(0.04))
    assert loan_values(bullets(calls([1.2]), 1800), pricing).value == pytest.approx(
        0.10048, abs=5e-6
    )
    parts = price(model, 1, 1.2, np.arange(1, 61) / 12, 0.09, 0.04)
    assert parts.mean() == pytest.approx(0.04081, abs=5e-6)


def test_an_exporter_fails_below_its_strike():
    legs = costs(exporter_legs, 150, 100, 2000)
    assert [legs.lost(rate).sum() / rate for rate in (50, 40, 32, 10)] == pytest.approx(
        [0, 0, 0.125, 1]
    )
    assert [legs.past_strike(rate).sum() for rate in (40, 39.99)] == [0, 1]


def lognormal_mean(payoff, spot, volatility, years, local_rate, foreign_rate):
    def integrand(z):
        drift = (local_rate - foreign_rate - volatility**2 / 2) * years
        return payoff(spot * np.exp(drift + volatility * np.sqrt(years) * z)) * norm.pdf(z)

    spans = [(z, z + 0.5) for z in np.arange(-9, 9, 0.5)]
    return np.exp(-local_rate * years) * sum(quad(integrand, *span)[0] for span in spans)


@pytest.mark.parametrize("assets", [150, 100, 80, 0])
@pytest.mark.parametrize("kind", ["exporter", "importer"])
def test_traders_values_are_the_discounted_mean_of_what_they_lose(kind, assets):
    if kind == "exporter":
        legs = costs(exporter_legs, assets, 100, 2000)

        def lost(rate):
            return rate * np.clip((2000 / rate + 100 - assets) / 100, 0, 1)
    else:
        legs = costs(importer_legs, assets, 100, 1.2)

        def lost(rate):
            return np.clip((1.2 * rate + 100 - assets) / 100, 0, 1)

    pricing = Pricing(BlackScholes(0.5), 40.0, flat_curve(0.09), flat_curve(0.04))
    assert loan_values(bullets(legs, 720), pricing).value == pytest.approx(
        lognormal_mean(lost, 40, 0.5, 2, 0.09, 0.04), abs=1e-6
    )


def test_risky_assets_make_an_exchange_option():
    """Margrabe, by simulating the rate and the borrower's means together."""
    z = np.random.default_rng(3).standard_normal((2, 1_000_000))
    rate = 40 * np.exp(0.09 - 0.04 - 0.2**2 / 2 + 0.2 * z[0])
    means = 44 * np.exp(-(0.3**2) / 2 + 0.3 * (0.4 * z[0] + np.sqrt(1 - 0.4**2) * z[1]))
    lost = np.exp(-0.09) * np.maximum(rate - means, 0)
    pricing = Pricing(BlackScholes(0.2), 40.0, flat_curve(0.09), flat_curve(0.04))
    found = loan_values(bullets(calls([44.0]), 360, 0.3, 0.4), pricing).value
    assert found == pytest.approx(lost.mean(), abs=4 * lost.std() / 1000)


@pytest.mark.parametrize("model", [BlackScholes(0.15), *scenario_jumps(0.15, 0.2)])
@pytest.mark.parametrize(
    "loans",
    [
        bullets(calls([44.0]), 400, asset_volatility=0.3, correlation=0.4),
        bullets(earner_legs(ONE, np.array([36.0]), np.array([True])), 400),
        bullets(costs(exporter_legs, 150, 100, 1800), 400),
        bullets(costs(importer_legs, 90, 100, 1.2), 400),
    ],
)
def test_greeks_agree_with_finite_differences(model, loans):
    pricing = Pricing(model, 40.0, flat_curve(0.09), flat_curve(0.04))

    def value(**changes):
        return loan_values(loans, replace(pricing, **changes)).value

    found = loan_values(loans, pricing, with_gamma=True)
    up, down = value(spot=40.01), value(spot=39.99)
    assert found.delta == pytest.approx((up - down) / 0.02, rel=1e-5)
    assert found.gamma == pytest.approx((up - 2 * value() + down) / 0.01**2, rel=1e-4)
    wild, calm = (value(model=replace(model, volatility=0.15 + h)) for h in (1e-5, -1e-5))
    assert found.vega == pytest.approx((wild - calm) / 2e-5, rel=1e-5)


def test_jump_sizes_from_the_chance_of_a_doubling():
    assert jump_sd_for(0.001) == pytest.approx(0.2066, abs=5e-5)
    # The paper's 21.5% is a chance of 0.149%, to three figures.
    assert jump_sd_for(0.001485) < 0.215 < jump_sd_for(0.001495)


def test_default_kou_has_mertons_mean_and_variance():
    _, kou = scenario_jumps(0.1, 0.2066)
    mean = 0.7 / kou.up_rate - 0.3 / kou.down_rate
    second_moment = 1.4 / kou.up_rate**2 + 0.6 / kou.down_rate**2
    assert (mean, np.sqrt(second_moment - mean**2)) == pytest.approx((0.0548, 0.2066))


def simulated_returns(random, jump_sizes, days=20_000):
    counts = random.poisson(25 / 252, days)
    jumps = np.bincount(np.repeat(np.arange(days), counts), jump_sizes(counts.sum()), days)
    return random.normal(0.0002, 0.08 / np.sqrt(252), days) + jumps


def test_the_merton_fit_recovers_simulated_parameters():
    random = np.random.default_rng(1)
    fit = fit_merton(simulated_returns(random, lambda n: random.normal(0.01, 0.025, n)))
    assert fit.volatility == pytest.approx(0.08, rel=0.02)
    assert (fit.intensity, fit.jump_sd) == pytest.approx((25, 0.025), rel=0.08)
    assert fit.jump_mean == pytest.approx(0.01, abs=0.002)


def test_the_kou_fit_recovers_simulated_parameters():
    random = np.random.default_rng(1)

    def sizes(n):
        return random.exponential(size=n) / np.where(random.random(n) < 0.7, 30, -60)

    fit = fit_kou(simulated_returns(random, sizes))
    found = fit.volatility, fit.intensity, fit.up_probability, fit.up_rate, fit.down_rate
    assert found == pytest.approx((0.08, 25, 0.7, 30, 60), rel=0.12)


@pytest.mark.parametrize("fit", [fit_merton, fit_kou])
def test_a_peg_that_broke_once_fits_to_a_model_that_prices(fit):
    returns = np.zeros(1000)
    returns[500] = 0.7
    assert 0 < price(fit(returns), 1, 1.2, 1, 0, 0) < 1


def test_the_merton_fit_is_a_maximum_of_the_likelihood_as_a_series():
    random = np.random.default_rng(4)
    returns = simulated_returns(random, lambda n: random.normal(0.01, 0.025, n), days=1500)
    fit, jumps = fit_merton(returns), np.arange(12)[:, None]

    def surprise(parameters):
        drift, volatility, intensity, mean, sd = parameters
        spread = np.sqrt(volatility**2 / 252 + jumps * sd**2)
        given = norm.pdf(returns, drift / 252 + jumps * mean, spread)
        return -np.log((poisson.pmf(jumps, abs(intensity) / 252) * given).sum(axis=0)).sum()

    found = [fit.volatility, fit.intensity, fit.jump_mean, fit.jump_sd]
    best = minimize(surprise, [0.0, *found], method="Nelder-Mead")
    assert found == pytest.approx(best.x[1:], rel=0.01)


@pytest.mark.parametrize("fit", [fit_merton, fit_kou])
@pytest.mark.parametrize("daily_sd", [0, 0.001])
@pytest.mark.parametrize("move", [0.3, 0.7, -0.3])
def test_one_great_move_after_five_calm_years_is_fitted_as_a_jump(fit, daily_sd, move):
    """With one jump seen, the likeliest rate is one in five years, and the mean is that jump."""
    calm = np.random.default_rng(2).normal(0, daily_sd, 1259)
    model = fit(np.append(calm, move))
    if fit is fit_merton:
        mean = model.jump_mean
    else:
        mean = model.up_probability / model.up_rate - (1 - model.up_probability) / model.down_rate
    assert (model.intensity, mean) == pytest.approx((0.2, move), rel=0.05)


@pytest.mark.parametrize(("freedom", "move"), [(5, 0.3), (3, 0.3), (4, -0.3), (3, 0.6)])
def test_a_fat_tailed_history_does_not_hide_its_one_devaluation(freedom, move):
    """The likelihood is summed in logarithms here, so that no return is too unlikely to count."""
    returns = np.append(0.003 * np.random.default_rng(0).standard_t(freedom, 1259), move)
    jumps = np.arange(40)[:, None]

    def surprise(parameters):
        drift, volatility, intensity, mean, sd = parameters
        spread = np.sqrt(volatility**2 / 252 + jumps * sd**2)
        given = norm.logpdf(returns, drift / 252 + jumps * mean, spread)
        return -logsumexp(poisson.logpmf(jumps, abs(intensity) / 252) + given, axis=0).sum()

    fit = fit_merton(returns)
    found = [fit.volatility, fit.intensity, fit.jump_mean, fit.jump_sd]
    own = minimize(lambda drift: surprise([*drift, *found]), [0.0])
    starts = ([*own.x, *found], [0.01, 0.06, 2, move / 10, abs(move) / 3])
    best = min(minimize(surprise, start, method="Nelder-Mead").fun for start in starts)
    assert own.fun < best + 2


@pytest.mark.parametrize("move", [0.3, -0.3])
def test_nor_does_it_under_kou(move):
    """A fit that ignored it would be the fit of the other days."""
    calm = 0.003 * np.random.default_rng(0).standard_t(4, 1259)
    without, fit = (
        getattr(fit_kou(returns), "up_rate" if move > 0 else "down_rate")
        for returns in (calm, np.append(calm, move))
    )
    assert 1 / fit > 2 / without
