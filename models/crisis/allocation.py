"""Splitting a simulated loss's VaR and ES among its parts (Euler), and drawing its distribution."""

import numpy as np

from ..arrays import Floats, floats
from ..credit.distribution import LossDistribution

_BAND = 0.25  # of the tail's probability, on each side of VaR
_UNDRAWN = 1e-4


def weighted_mean(weights: Floats, parts: Floats) -> Floats:
    """Average each column. A threaded BLAS might add in another order on another machine."""
    return np.einsum("s,sk->k", weights, parts)


def es_contributions(total: LossDistribution, parts: Floats, confidence: float) -> Floats:
    """Return E[part | the loss is in the worst 1 − c]. `parts` has a row an outcome."""
    return weighted_mean(total.tail_weights(confidence), parts)


def mean_at_var(total: LossDistribution, parts: Floats, confidence: float) -> Floats:
    """Return E[part | loss = VaR], which is VaR's derivative by the part's size.

    One outcome is too noisy, so it is the mean over those ranked within ¼(1 − c) of VaR.
    """
    wide, narrow = (1 - confidence) * (1 + _BAND), (1 - confidence) * (1 - _BAND)
    band = wide * total.tail_weights(1 - wide) - narrow * total.tail_weights(1 - narrow)
    return weighted_mean(band / (wide - narrow), parts)


def var_contributions(total: LossDistribution, parts: Floats, confidence: float) -> Floats:
    """Return `mean_at_var`, with what it misses of VaR shared by size, so that they add up."""
    means = mean_at_var(total, parts, confidence)
    sizes = np.abs(means)
    if not sizes.any():
        return means
    return means + (total.var(confidence) - means.sum()) * sizes / sizes.sum()


def histogram(total: LossDistribution, bins: int) -> tuple[Floats, Floats, Floats]:
    """Return the edges, each bin's probability, and the chance of a loss above each bin.

    The edges span all but 0.01% on each side, and the end bins take in what lies beyond them.
    """
    low, high = total.var([_UNDRAWN, 1 - _UNDRAWN])
    edges = np.linspace(low, high, bins + 1 if high > low else 2)
    place = np.searchsorted(edges[1:], total.losses)
    chances = floats(np.bincount(place, total.probabilities, len(edges)))
    above = np.cumsum(chances[::-1])[::-1][1:]
    return edges, np.append(chances[:-2], chances[-2:].sum()), above
