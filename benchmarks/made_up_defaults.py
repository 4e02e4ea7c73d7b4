"""Histories with known sensitivities, simulated without the code that is to recover them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from descalce.models.expected.cohorts import Cohorts
from descalce.models.expected.fit import fit_sensitivities
from descalce.models.expected.problem_loans import ProblemLoans

WARM_UP = 60
RATING_PDS = np.array([0.005, 0.015, 0.04, 0.12])


@dataclass(frozen=True)
class World:
    """A currency, and shocks to all borrowers that have nothing to do with it."""

    years: int = 20
    crises: int = 2
    volatility: float = 0.015
    """Of the real rate, by month."""
    shock: float = 0.15
    """The deviation of the shock to every borrower's probit. Each group has half as much again."""
    persistence: float = 0.9
    """The shocks' correlation from one month to the next."""
    noise: float = 0.02
    """The error with which a share of problem loans is measured, on the probit scale."""
    borrowers: int = 2000
    """In each rating, mismatched or not."""


class Found(NamedTuple):
    """Each is by [history, term]."""

    value: np.ndarray
    error: np.ndarray
    low: np.ndarray
    high: np.ndarray


def drawn_truths(count: int, random: np.random.Generator) -> np.ndarray:
    """Draw pairs of sensitivities around the defaults, with a deviation of 1, and not negative."""
    pairs = random.normal((1, 2), 1, (10 * count, 2))
    return pairs[(pairs >= 0).all(axis=1)][:count]


def fits(source: str, world: World, truths: np.ndarray, random: np.random.Generator) -> Found:
    """Make up a history for each truth, and fit it."""
    found = []
    for truth in truths:
        if source == "snapshots":
            fit = fit_sensitivities(cohorts=cohorts(world, truth, random))
        else:
            fit = fit_sensitivities(problem_loans(world, truth, random))
        found.append([(*term[:2], *term.interval) for term in (fit.general, fit.mismatch)])
    return Found(*np.moveaxis(found, -1, 0))


def problem_loans(world: World, truth: np.ndarray, random: np.random.Generator) -> ProblemLoans:
    real_rate, _, shifts = _economy(world, truth, random)
    hazards = 1 - (1 - ndtr(ndtri(0.03) + shifts)) ** (1 / 12)
    shares, share = np.empty_like(hazards), np.full(2, 0.03)
    for month, hazard in enumerate(hazards.T):
        shares[:, month] = share = share * 11 / 12 + (1 - share) * hazard
    shares = ndtr(ndtri(shares) + random.normal(0, world.noise, shares.shape))
    shares[:, :WARM_UP] = np.nan
    index = 1.005 ** np.arange(real_rate.size)
    return ProblemLoans(list(shares), index, [real_rate * index])


def cohorts(world: World, truth: np.ndarray, random: np.random.Generator) -> Cohorts:
    """A cohort starts every month. Neighbours share eleven months' defaults."""
    _, pressure, shifts = _economy(world, truth, random)
    pds = ndtr(ndtri(RATING_PDS)[:, None, None] + shifts)
    monthly = random.binomial(world.borrowers, 1 - (1 - pds) ** (1 / 12)) / world.borrowers
    starts = np.arange(WARM_UP, pressure.size - 12)
    year = starts[:, None] + np.arange(1, 13)
    defaults = np.rint(world.borrowers * (1 - (1 - monthly[..., year]).prod(axis=-1)))
    rating, mismatched, _ = np.indices(defaults.shape)
    mean = pressure[year].mean(axis=1)
    return Cohorts.of(starts, rating, mismatched, world.borrowers, defaults, mean, mean)


def _economy(
    world: World, truth: np.ndarray, random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the real rate, its pressure, and the probit's shift without and with a mismatch."""
    months = WARM_UP + 12 * world.years
    moves = random.normal(0, world.volatility, months)
    moves[0] = 0
    for start in random.integers(WARM_UP + 12, months - 18, world.crises):
        length = random.integers(1, 7)
        moves[start : start + length] += random.uniform(0.2, 0.6) / length
    gap, shocks = np.zeros(months), random.normal(size=(3, months))
    fresh = np.sqrt(1 - world.persistence**2)
    for month in range(1, months):
        gap[month] = gap[month - 1] * 35 / 36 + moves[month]
        shocks[:, month] = world.persistence * shocks[:, month - 1] + fresh * shocks[:, month]
    pressure = np.maximum(gap, 0)
    shifts = np.outer(np.cumsum(truth), pressure) + world.shock * (shocks[0] + shocks[1:] / 2)
    return np.exp(np.cumsum(moves)), pressure, shifts
