"""Jumps for a currency whose history holds no crisis."""

import math

from scipy.special import ndtri

from ..options import Kou, Merton
from ..options.kou import kou_with_moments

# Pena's mildest scenario: a 0.1% chance that a jump more than doubles the rate.
INTENSITY, JUMP_MEAN, DEFAULT_JUMP_SD = 1.0, 0.0548, 0.2066
KOU_UP_PROBABILITY = 0.7


def jump_sd_for(doubling_chance: float) -> float:
    """Return the δ for which P(Y > ln 2) is this chance: δ = (ln 2 − μ)/Φ⁻¹(1 − chance)."""
    return (math.log(2) - JUMP_MEAN) / float(-ndtri(doubling_chance))


def scenario_jumps(volatility: float, jump_sd: float) -> tuple[Merton, Kou]:
    """Return both models with one jump a year, of the same mean and variance."""
    return (
        Merton(volatility, INTENSITY, JUMP_MEAN, jump_sd),
        kou_with_moments(volatility, INTENSITY, KOU_UP_PROBABILITY, JUMP_MEAN, jump_sd),
    )
