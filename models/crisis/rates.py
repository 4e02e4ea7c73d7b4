"""Exchange rates a year ahead: ordinary days drawn from history, and crises that spread.

Country i is in crisis when Xᵢ = √ρ·F + √(1 − ρ)·εᵢ < Φ⁻¹(pᵢ). Jᵢ is then 1 + its depreciation,
and otherwise 1. A currency's local price grows by

    Sᵢ′/Sᵢ = Bᵢ × (J of the local currency / Jᵢ) × cᵢ

Bᵢ compounds 252 days drawn with replacement, and cᵢ makes the mean equal the forward. Arrays have a
row a year and a column a currency. Where they include the local currency, it is the last.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from ..arrays import Booleans, Floats
from ..credit.portfolio import default_covariance
from ..volatility.covariance import RETURNS_PER_YEAR
from .draws import Draws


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
    jumps = 1 + model.depreciation * crises(model, draws)
    growth = np.ones_like(jumps)
    if len(model.forward):
        mean_day = np.exp(model.volatility_factor * model.returns).mean(axis=0)
        ordinary = model.volatility_factor * draws.ordinary - RETURNS_PER_YEAR * np.log(mean_day)
        jump = jumps[:, -1:] / jumps[:, :-1] / _mean_jump(model)
        growth[:, :-1] = model.forward * np.exp(ordinary) * jump
    return growth


def joint_probability(model: CrisisModel) -> Floats:
    """Return Φ₂(Φ⁻¹(p), Φ⁻¹(pᵢ); ρ): the chance of each foreign crisis along with the local one."""
    local, foreign = model.probability[-1], model.probability[:-1]
    return local * foreign + default_covariance(local, foreign, model.correlation)


def _mean_jump(model: CrisisModel) -> Floats:
    """Return E[J/Jᵢ] = 1 + p·d + pᵢ·eᵢ + P(both)·d·eᵢ, with eᵢ = 1/(1 + dᵢ) − 1."""
    rise, fall = model.depreciation[-1], 1 / (1 + model.depreciation[:-1]) - 1
    alone = model.probability[-1] * rise + model.probability[:-1] * fall
    return 1 + alone + joint_probability(model) * rise * fall
