"""Exchange rates a year ahead: ordinary days drawn from history, and crises that spread.

Country i is in crisis when Xᵢ = √ρ·F + √(1 − ρ)·εᵢ < Φ⁻¹(pᵢ). Jᵢ is then 1 + its depreciation,
and otherwise 1. A currency's local price grows by

    Sᵢ′/Sᵢ = Bᵢ × (J of the local currency / Jᵢ) × cᵢ

Bᵢ compounds 252 days drawn with replacement, and cᵢ makes the mean equal the forward: that of all
years, or with the "calm" drift that of the years with no crisis. Arrays have a row a year and a
column a currency. Where they include the local currency, it is the last.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import ndtri

from ..arrays import Booleans, Floats
from ..credit.portfolio import default_covariance
from ..volatility.covariance import RETURNS_PER_YEAR
from .draws import Draws

# A historical crisis has ln J = ln 1.3 + an exponential of mean 0.24: docs/studies/crisis-sizes.md.
_LEAST_JUMP, _MEAN_EXCESS = 1.3, 0.24
HISTORICAL_MEAN_DEPRECIATION = _LEAST_JUMP / (1 - _MEAN_EXCESS) - 1
_DEPTHS, _DEPTH_WEIGHTS = np.polynomial.laguerre.laggauss(32)


@dataclass(frozen=True, eq=False)
class CrisisModel:
    returns: Floats
    """Daily log returns to draw from, by day and foreign currency."""
    forward: Floats
    """Each foreign currency's one-year forward over its spot."""
    probability: Floats
    """By country, the local one last, as is the next."""
    depreciation: Floats
    correlation: float
    credit_link: float
    """The correlation of the credit factor with the local country's X."""
    volatility_factor: float = 1.0
    drift: Literal["forward", "calm"] = "forward"
    is_historical: Booleans | bool = False
    """By country, whether its crisis has a size drawn as in history. `depreciation` is its mean."""


def crises(model: CrisisModel, draws: Draws) -> Booleans:
    """Say which countries are in crisis. F is drawn given the local X, which ρ so leaves alone."""
    shared, apart = math.sqrt(model.correlation), math.sqrt(1 - model.correlation)
    factor = shared * draws.local + apart * draws.contagion
    foreign = shared * factor[:, None] + apart * draws.own
    return np.column_stack([foreign, draws.local]) < ndtri(model.probability)


def credit_factor(model: CrisisModel, draws: Draws) -> Floats:
    """Return the economy's factor Z. Low values bring defaults, as a low X brings a crisis."""
    return model.credit_link * draws.local + math.sqrt(1 - model.credit_link**2) * draws.credit


def rate_growth(model: CrisisModel, draws: Draws) -> Floats:
    """Return S′/S, with a last column of ones for local money."""
    jumps = 1 + _sizes(model, draws.depth) * crises(model, draws)
    growth = np.ones_like(jumps)
    if len(model.forward):
        mean_day = np.exp(model.volatility_factor * model.returns).mean(axis=0)
        ordinary = model.volatility_factor * draws.ordinary - RETURNS_PER_YEAR * np.log(mean_day)
        jump = jumps[:, -1:] / jumps[:, :-1] / _offset(model)
        growth[:, :-1] = model.forward * np.exp(ordinary) * jump
    return growth


def mean_growth(model: CrisisModel) -> Floats:
    """Return the mean of S′/S over all years, by foreign currency."""
    return model.forward * _mean_jump(model) if model.drift == "calm" else model.forward


def calm_shortfall(model: CrisisModel) -> Floats:
    """Return how far below its forward each foreign currency ends, on average, with no crisis."""
    return 1 - 1 / _offset(model)


def joint_probability(model: CrisisModel) -> Floats:
    """Return Φ₂(Φ⁻¹(p), Φ⁻¹(pᵢ); ρ): the chance of each foreign crisis along with the local one."""
    local, foreign = model.probability[-1], model.probability[:-1]
    return local * foreign + default_covariance(local, foreign, model.correlation)


def _sizes(model: CrisisModel, depth: Floats) -> Floats:
    """Return each country's depreciation in a crisis of that depth."""
    drawn = _LEAST_JUMP * np.exp(_MEAN_EXCESS * depth) - 1
    return model.depreciation * np.where(
        model.is_historical, drawn / HISTORICAL_MEAN_DEPRECIATION, 1
    )


def _offset(model: CrisisModel) -> Floats:
    """Return what every year's rate is divided by, to make room for the crises."""
    return np.ones_like(model.forward) if model.drift == "calm" else _mean_jump(model)


def _mean_jump(model: CrisisModel) -> Floats:
    """Return E[J/Jᵢ] = 1 + p·d + pᵢ·eᵢ + P(both)·d·eᵢ, with eᵢ = E[1/(1 + dᵢ)] − 1."""
    drawn = _DEPTH_WEIGHTS @ (1 / (1 + _sizes(model, _DEPTHS[:, None])))
    inverse = np.where(model.is_historical, drawn, 1 / (1 + model.depreciation))
    rise, fall = model.depreciation[-1], inverse[:-1] - 1
    alone = model.probability[-1] * rise + model.probability[:-1] * fall
    return 1 + alone + joint_probability(model) * rise * fall
