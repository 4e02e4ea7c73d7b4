"""Simulated defaults. Each function sees the same defaults for one portfolio and scenario."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from ..arrays import Floats, Integers
from .bands import default_bands
from .distribution import SimulatedLosses
from .portfolio import Portfolio, one_factor
from .scenarios import Scenarios, draw_scenarios
from .threads import in_batches


def simulate_defaults(
    exposure: ArrayLike,
    pd: ArrayLike,
    correlation: ArrayLike,
    scenarios: int = 100_000,
    seed: int = 0,
    threads: int | None = None,
) -> SimulatedLosses:
    """Return the one-year loss Σ exposureᵢ·1[√ρᵢ·Z + √(1 − ρᵢ)·εᵢ < Φ⁻¹(pdᵢ)].

    `exposure` is net of recovery, and `correlation` is the asset correlation ρ. Bad years are
    drawn more often and weigh less, so read `.losses` together with `.probabilities`.
    """
    if scenarios < 1:
        raise ValueError(f"scenarios must be at least 1, not {scenarios}")
    portfolio = one_factor(exposure, pd, correlation)
    years = draw_scenarios(int(scenarios), portfolio.factor_correlations, seed)
    return SimulatedLosses.weighted(default_losses(portfolio, years, threads), years.weights)


def default_losses(
    portfolio: Portfolio, scenarios: Scenarios, threads: int | None = None
) -> Floats:
    """Return each scenario's loss."""
    from .kernels import sum_over_defaults

    bands = default_bands(portfolio)
    exposure = portfolio.exposure[bands.order]

    def losses(batch: Scenarios) -> Floats:
        return sum_over_defaults(bands, batch.factors, batch.streams, exposure)

    return np.concatenate(list(in_batches(losses, scenarios, threads)))


def plain_default_losses(portfolio: Portfolio, scenarios: Scenarios) -> Floats:
    """The plain version of `default_losses`: the same law, with a draw for every borrower."""
    threshold = ndtri(portfolio.pd)
    return np.array(
        [
            portfolio.exposure[asset_returns(portfolio, factors, stream) < threshold].sum()
            for factors, stream in zip(scenarios.factors, scenarios.streams, strict=True)
        ]
    )


def asset_returns(portfolio: Portfolio, factors: Floats, stream: np.uint64) -> Floats:
    """Return √ρ·Y + √(1 − ρ)·ε for each borrower, in one scenario."""
    luck = np.random.default_rng(stream).standard_normal(len(portfolio.pd))
    rho = portfolio.correlation
    return np.sqrt(rho) * factors[portfolio.sector] + np.sqrt(1 - rho) * luck


def default_contributions(
    portfolio: Portfolio, scenarios: Scenarios, threads: int | None = None
) -> Floats:
    """Return Σ weight × loss over the scenarios, by borrower. With ES's weights it splits ES."""
    from .kernels import sum_over_scenarios

    bands = default_bands(portfolio)

    def frequencies(batch: Scenarios) -> Floats:
        return sum_over_scenarios(bands, batch.factors, batch.streams, batch.weights)

    frequency = np.zeros(len(bands.order))
    frequency[bands.order] = sum(in_batches(frequencies, scenarios, threads))
    return portfolio.exposure * frequency


def default_events(portfolio: Portfolio, scenarios: Scenarios) -> tuple[Integers, Integers]:
    """Return the scenario and the borrower of every default, for losses that vary by scenario.

    Memory grows with the defaults: pass a slice of the scenarios at a time.
    """
    from .kernels import list_defaults, sum_over_defaults

    bands, factors, streams = default_bands(portfolio), scenarios.factors, scenarios.streams
    counts = sum_over_defaults(bands, factors, streams, np.ones(len(bands.order))).astype(int)
    positions = list_defaults(bands, factors, streams, int(counts.sum()))
    return np.repeat(np.arange(len(scenarios)), counts), bands.order[positions]
