"""A million Merton and Kou prices, beside QuantLib, fourier-option-pricer and Black-Scholes.

Strikes run from 30% below spot to 100% above, and terms from a day to ten years. The peers are
timed on a sample. The Fourier pricer gets its best case: every option of one term in one call.
Our time includes building and checking the price table.
"""

from dataclasses import astuple
from functools import partial

import foureng
import numpy as np
import QuantLib as ql
from scipy.special import ndtr
from timing import best_time

from descalce.models.mismatch.jumps import scenario_jumps
from descalce.models.options import Kou, Merton, price
from descalce.models.options.table import verified_table

OPTIONS, SAMPLED_TERMS = 1_000_000, 30
SPOT, LOCAL_RATE, FOREIGN_RATE, VOLATILITY = 40.0, 0.09, 0.04, 0.12


def black_scholes(strikes: np.ndarray, days: np.ndarray) -> np.ndarray:
    years = days / 360
    sd = VOLATILITY * np.sqrt(years)
    d1 = (np.log(SPOT / strikes) + (LOCAL_RATE - FOREIGN_RATE) * years) / sd + sd / 2
    received = SPOT * np.exp(-FOREIGN_RATE * years) * ndtr(d1)
    return received - strikes * np.exp(-LOCAL_RATE * years) * ndtr(d1 - sd)


def ours(model: Merton | Kou, strikes: np.ndarray, days: np.ndarray) -> np.ndarray:
    verified_table.cache_clear()
    return price(model, SPOT, strikes, days / 360, LOCAL_RATE, FOREIGN_RATE)


def fourier(model: Merton | Kou, strikes: np.ndarray, days: np.ndarray) -> np.ndarray:
    """SINC is that package's fastest method at this accuracy."""
    name, kind = (
        ("kou", foureng.KouParams)
        if isinstance(model, Kou)
        else ("merton_jd", foureng.MertonJDParams)
    )
    prices = np.empty(len(days))
    for term in np.unique(days):
        forward = foureng.ForwardSpec(S0=SPOT, r=LOCAL_RATE, q=FOREIGN_RATE, T=term / 360)
        strip = strikes[days == term]
        prices[days == term] = foureng.price_strip(
            name, "sinc", strip, forward, kind(*astuple(model))
        )
    return prices


def quantlib(model: Merton, strikes: np.ndarray, days: np.ndarray) -> np.ndarray:
    """QuantLib's Python module has no Kou, and Merton only as Bates with a fixed variance."""
    today = ql.Settings.instance().evaluationDate
    local, foreign = (
        ql.YieldTermStructureHandle(ql.FlatForward(today, rate, ql.Actual360()))
        for rate in (LOCAL_RATE, FOREIGN_RATE)
    )
    variance = (VOLATILITY**2, 1.0, VOLATILITY**2, 1e-4, 0.0)
    spot = ql.QuoteHandle(ql.SimpleQuote(SPOT))
    process = ql.BatesProcess(local, foreign, spot, *variance, *astuple(model)[1:])
    engine, prices = ql.BatesEngine(ql.BatesModel(process)), []
    for strike, term in zip(strikes.tolist(), days.tolist(), strict=True):
        payoff = ql.PlainVanillaPayoff(ql.Option.Call, strike)
        option = ql.VanillaOption(payoff, ql.EuropeanExercise(today + term))
        option.setPricingEngine(engine)
        prices.append(option.NPV())
    return np.array(prices)


def main() -> None:
    random = np.random.default_rng(0)
    strikes, days = SPOT * random.uniform(0.7, 2, OPTIONS), random.integers(1, 3601, OPTIONS)
    sample = np.isin(days, np.linspace(1, 3600, SAMPLED_TERMS).astype(int))
    plain, _ = best_time(partial(black_scholes, strikes, days), 5)
    print(f"NumPy Black-Scholes: {1e9 * plain / OPTIONS:.0f} ns an option")
    for model in scenario_jumps(VOLATILITY, 0.2066):
        first, _ = best_time(partial(ours, model, strikes, days), 1)
        seconds, prices = best_time(partial(ours, model, strikes, days), 5)
        print(
            f"{type(model).__name__}: {1e9 * seconds / OPTIONS:.0f} ns an option, "
            f"{seconds / plain:.1f} times Black-Scholes; first call {first:.2f} s"
        )
        for peer in (fourier, quantlib) if isinstance(model, Merton) else (fourier,):
            taken, theirs = best_time(partial(peer, model, strikes[sample], days[sample]))
            each = taken / sample.sum()
            apart = np.abs(theirs - prices[sample]).max() / SPOT
            print(
                f"  {peer.__name__}: {1e6 * each:.1f} µs, {each * OPTIONS / seconds:.0f} times "
                f"ours; largest difference {apart:.0e} of spot"
            )


if __name__ == "__main__":
    main()
