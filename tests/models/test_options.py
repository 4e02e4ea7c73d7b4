from dataclasses import replace
from itertools import pairwise

import numpy as np
import pena
import pytest
from scipy.integrate import quad
from scipy.stats import gamma, poisson

from descalce.models.options import BlackScholes, Kou, Merton, price
from descalce.models.options.formula import greeks, value
from descalce.models.options.kou import kou_with_moments

MODELS = [
    BlackScholes(pena.VOLATILITY),
    Merton(pena.VOLATILITY, **pena.MERTON),
    Kou(pena.VOLATILITY, **pena.KOU),
]
each_model = pytest.mark.parametrize("model", MODELS, ids=lambda model: type(model).__name__)


def fourier_call(model, spot, strike, years, local_rate, foreign_rate):
    """Lewis's (2001) integral of the characteristic function: nothing in common with the series."""

    def jump_transform(u):
        if isinstance(model, Merton):
            return np.exp(1j * u * model.jump_mean - (u * model.jump_sd) ** 2 / 2)
        up = model.up_probability * model.up_rate / (model.up_rate - 1j * u)
        return up + (1 - model.up_probability) * model.down_rate / (model.down_rate + 1j * u)

    def exponent(u):
        return -((model.volatility * u) ** 2) / 2 + model.intensity * (jump_transform(u) - 1)

    log_moneyness = np.log(spot / strike) + (local_rate - foreign_rate) * years

    def integrand(u):
        z = u - 0.5j
        log_transform = years * (exponent(z) - 1j * z * exponent(-1j))
        return np.exp(1j * u * log_moneyness + log_transform).real / (u**2 + 0.25)

    edges = np.append(0, np.geomspace(0.1, 9 / (model.volatility * np.sqrt(years)), 40))
    integral = sum(quad(integrand, *span, limit=500, epsabs=1e-12)[0] for span in pairwise(edges))
    scale = np.sqrt(spot * strike) * np.exp(-(local_rate + foreign_rate) * years / 2)
    return spot * np.exp(-foreign_rate * years) - scale * integral / np.pi


@pytest.mark.parametrize("column", [1, 2, 3], ids=["black_scholes", "merton", "kou"])
def test_prices_match_penas_table(column):
    table = np.array(pena.CALL_PRICES)
    model = MODELS[column - 1]
    prices = price(model, pena.SPOT, table[:, 0], 0.75, pena.LOCAL_RATE, pena.FOREIGN_RATE)
    assert prices == pytest.approx(table[:, column], abs=0.0005)


def test_kous_own_example():
    assert price(Kou(0.16, 1, 0.4, 10, 5), 100, 98, 0.5, 0.05, 0) == pytest.approx(
        9.14732, abs=5e-6
    )


def test_zambranos_option():
    call = value(BlackScholes(0.01), 3.46, 3.60, 1, 0.04, 0)
    assert call.price == pytest.approx(0.01439, abs=5e-6)
    assert call.delta == pytest.approx(0.5153, abs=5e-5)
    put = price(BlackScholes(0.01), 3.46, 3.60, 1, 0.04, 0, put=True)
    assert put == pytest.approx(0.01323, abs=5e-6)


@pytest.mark.parametrize("kind", [Merton, Kou])
def test_jump_prices_agree_with_fourier_inversion(kind):
    random = np.random.default_rng(2002)

    def spread(low, high):
        return np.exp(random.uniform(np.log(low), np.log(high)))

    for _ in range(150):
        shape = (
            (random.uniform(-0.3, 0.5), random.uniform(0, 0.5))
            if kind is Merton
            else (random.uniform(), spread(1.5, 300), spread(0.5, 300))
        )
        model = kind(spread(0.02, 1), spread(0.01, 20), *shape)
        terms = (100, spread(30, 400), spread(1 / 360, 30), *random.uniform(-0.02, 0.3, 2))
        assert price(model, *terms) == pytest.approx(fourier_call(model, *terms), abs=1e-7), model


def test_kou_with_thousands_of_small_jumps():
    model, terms = Kou(0.02, 800, 0.5, 300, 280), (100, 110, 5, 0.04, 0.02)
    assert price(model, *terms) == pytest.approx(fourier_call(model, *terms), abs=1e-7)


def test_kou_with_no_diffusion_and_only_up_jumps_is_a_mixture_of_gammas():
    start = 100 * np.exp(-2 / (5 - 1))  # where the rate ends if it never jumps
    hurdle = np.log(110 / start)
    expected = sum(
        poisson.pmf(n, 2)
        * (
            start * (5 / 4) ** n * gamma.sf(hurdle, n, scale=1 / 4)
            - 110 * gamma.sf(hurdle, n, scale=1 / 5)
        )
        for n in range(1, 60)
    )
    assert price(Kou(0, 2, 1, 5, 7), 100, 110, 1, 0, 0) == pytest.approx(expected, abs=1e-9)


@each_model
def test_at_expiry_an_option_is_worth_its_payoff(model):
    call = value(model, [110, 100, 90], 100, 0, 0.05, 0.02)
    assert call.price == pytest.approx([10, 0, 0], abs=1e-12)
    assert call.delta == pytest.approx([1, 0.5, 0])
    assert price(model, 90, 100, 0, 0.05, 0.02, put=True) == pytest.approx(10)


@pytest.mark.parametrize("model", [BlackScholes(0), Merton(0, 0, 0.1, 0.1), Kou(0, 0, 0.5, 9, 9)])
def test_zero_volatility_gives_the_discounted_forward(model):
    assert price(model, 100, 102, 1, 0.05, 0.02) == pytest.approx(0.994466, abs=5e-7)


def test_many_jumps_of_no_size_are_black_scholes():
    assert price(Merton(0.2, 800, 0, 0), 120, 100, 1, 0.03, 0.01) == pytest.approx(
        23.505867, abs=5e-7
    )


@each_model
@pytest.mark.parametrize("years", [1 / 360, 1, 30])
@pytest.mark.parametrize(("local", "foreign"), [(-0.01, -0.005), (2.2, 0.02)])
def test_parity_holds_at_extreme_rates_and_terms(model, years, local, foreign):
    call, put = price(model, 100, 105, years, local, foreign, put=[False, True])
    forward = 100 * np.exp(-foreign * years) - 105 * np.exp(-local * years)
    assert call - put == pytest.approx(forward, abs=1e-9)


@each_model
@pytest.mark.parametrize("put", [False, True])
def test_delta_is_the_slope_of_the_price(model, put):
    terms = (np.array([15, 24, 40]), 0.75, 0.15, 0.01, put)
    slope = (price(model, 24.001, *terms) - price(model, 23.999, *terms)) / 0.002
    assert value(model, 24, *terms).delta == pytest.approx(slope, abs=1e-7)


@each_model
def test_a_zero_strike_is_the_currency_itself(model):
    assert price(model, 100, 0, 2, 0.1, 0.03) == pytest.approx(100 * np.exp(-0.06))


def test_arguments_and_parameters_broadcast():
    up_rates, years = np.array([[4], [11]]), np.array([2, 0.1, 1])
    grid = price(Kou(0.2, 1, 0.7, up_rates, 34), 100, 105, years, 0.05, 0.01)
    expected = [
        [fourier_call(Kou(0.2, 1, 0.7, rate, 34), 100, 105, term, 0.05, 0.01) for term in years]
        for rate in (4, 11)
    ]
    assert grid == pytest.approx(np.array(expected), abs=1e-7)


@each_model
def test_scalars_give_a_float_and_no_options_give_no_prices(model):
    assert isinstance(price(model, 100, 100, 1, 0, 0), float)
    assert price(model, 100, [], [], 0, 0).shape == (0,)


def test_kou_from_moments_recovers_penas_matched_parameters():
    model = kou_with_moments(0.2, 1, 0.7, 0.05481, 0.09531)
    assert (model.up_rate, model.down_rate) == pytest.approx((11, 34), rel=0.002)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Kou(0.2, 1, 0.7, 1, 34), "mean jump is infinite"),
        (lambda: Kou(0.2, 1, 1.7, 11, 34), "up_probability must be at most 1"),
        (lambda: Merton(0.2, -1, 0, 0.1), "intensity must be at least 0"),
        (lambda: BlackScholes(float("nan")), "volatility must be finite"),
        (lambda: price(MODELS[0], [1, 0], 1, 1, 0, 0), "spot must be above 0"),
        (lambda: price(MODELS[0], 1, 1, -1, 0, 0), "years must be at least 0"),
    ],
)
def test_impossible_arguments_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_zambranos_gamma_and_vega():
    call = greeks(BlackScholes(0.01), 3.46, 3.60, 1, 0.04, 0)
    assert call.gamma == pytest.approx(11.52, abs=0.005)
    assert call.vega == pytest.approx(1.379, abs=0.0005)


@each_model
@pytest.mark.parametrize("put", [False, True])
def test_gamma_vega_and_the_chance_of_exercise_are_slopes_of_the_price(model, put):
    strike, rest = np.array([15, 24, 40]), (0.75, 0.15, 0.01, put)
    found = greeks(model, 24, strike, *rest)
    low, mid, high = (price(model, spot, strike, *rest) for spot in (23.99, 24, 24.01))
    assert found.gamma == pytest.approx((high - 2 * mid + low) / 0.01**2, abs=1e-6)
    calm, wild = (
        price(replace(model, volatility=model.volatility + step), 24, strike, *rest)
        for step in (-1e-5, 1e-5)
    )
    assert found.vega == pytest.approx((wild - calm) / 2e-5, abs=1e-6)
    lower, higher = (price(model, 24, strike + step, *rest) for step in (-1e-4, 1e-4))
    by_strike = abs(higher - lower) / 2e-4 * np.exp(0.15 * 0.75)
    assert found.exercise_probability == pytest.approx(by_strike, abs=1e-7)


@each_model
def test_greeks_are_finite_on_the_day_of_expiry(model):
    found = greeks(model, [110, 100], 100, 0, 0.05, 0.02)
    assert (found.gamma.tolist(), found.vega.tolist()) == ([0, 0], [0, 0])
