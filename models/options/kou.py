"""Kou's (2002) jump diffusion: double-exponential jumps.

An exponential has no memory, so up and down jumps cancel in pairs, and their sum is a number of
whole up jumps or a number of whole down jumps. With D the diffusion and a the level,

    P(D + jumps > a) = P(D > a) + Σⱼ P(over j up jumps are left) · uⱼ(a)
                                − Σⱼ P(over j down jumps are left) · dⱼ(−a)

where uⱼ(a) is the chance that D + j up jumps is below a, and one more takes it above. This is
Kou's theorem B.1 with its terms regrouped so that each is a probability, which keeps it stable
from one day to thirty years.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erfcx, log_ndtr, ndtr, pdtrc

from ..arrays import Floats, checked, floats
from .poisson import count_limit

# Options are priced in blocks of this many series terms, to stay in the processor's cache.
_TERMS_PER_BLOCK = 150_000


@dataclass(frozen=True)
class Kou:
    """A diffusion with `intensity` jumps a year, each multiplying the rate by e^Y.

    With chance `up_probability`, Y is exponential with mean 1/`up_rate`; otherwise −Y is
    exponential with mean 1/`down_rate`.
    """

    volatility: ArrayLike
    intensity: ArrayLike
    up_probability: ArrayLike
    up_rate: ArrayLike
    down_rate: ArrayLike

    def __post_init__(self) -> None:
        checked("volatility", self.volatility, at_least=0)
        checked("intensity", self.intensity, at_least=0)
        checked("up_probability", self.up_probability, at_least=0, at_most=1)
        checked("down_rate", self.down_rate, above=0)
        if (checked("up_rate", self.up_rate) <= 1).any():
            raise ValueError("up_rate must be above 1: otherwise the mean jump is infinite")

    def _jumps(self) -> "_Jumps":
        intensity, up = floats(self.intensity), floats(self.up_probability)
        return _Jumps(
            intensity * up, intensity * (1 - up), floats(self.up_rate), floats(self.down_rate)
        )

    def _jump_drift(self) -> Floats:
        jumps = self._jumps()
        return jumps.ups / (jumps.up_rate - 1) - jumps.downs / (jumps.down_rate + 1)

    def _in_foreign_measure(self) -> "_Jumps":
        jumps = self._jumps()
        return _Jumps(
            ups=jumps.ups * jumps.up_rate / (jumps.up_rate - 1),
            downs=jumps.downs * jumps.down_rate / (jumps.down_rate + 1),
            up_rate=jumps.up_rate - 1,
            down_rate=jumps.down_rate + 1,
        )

    def _tail(self, level: Floats, diffusion_sd: Floats, years: Floats) -> Floats:
        return self._jumps()._tail(level, diffusion_sd, years)


def kou_with_moments(
    volatility: float, intensity: float, up_probability: float, jump_mean: float, jump_sd: float
) -> Kou:
    """Return the Kou model whose Y has this mean and standard deviation.

    With u and d the mean sizes up and down: pu − qd = mean, and 2pu² + 2qd² = sd² + mean².
    """
    p, q = up_probability, 1 - up_probability
    half_second_moment = (jump_sd**2 + jump_mean**2) / 2
    up = jump_mean + math.sqrt(q / p * (half_second_moment - jump_mean**2))
    down = (p * up - jump_mean) / q
    return Kou(volatility, intensity, up_probability, 1 / up, 1 / down)


@dataclass(frozen=True)
class _Jumps:
    """Two independent streams of exponential jumps, `ups` and `downs` of them a year."""

    ups: Floats
    downs: Floats
    up_rate: Floats
    down_rate: Floats

    def _tail(self, level: Floats, diffusion_sd: Floats, years: Floats) -> Floats:
        arrays = np.broadcast_arrays(
            level, diffusion_sd, self.ups * years, self.downs * years, self.up_rate, self.down_rate
        )
        options = np.stack([array.ravel() for array in arrays])
        expected_jumps = options[2] + options[3]
        # Options of like terms share their weights and their number of terms.
        order = np.argsort(expected_jumps)
        block_size = max(1, _TERMS_PER_BLOCK // count_limit(expected_jumps))
        tail = np.empty(order.size)
        for start in range(0, order.size, block_size):
            block = order[start : start + block_size]
            a, sd, ups, downs, up_rate, down_rate = options[:, block]
            up_is_smaller = up_rate / (up_rate + down_rate)
            up_weights = _left_over(ups, downs, up_is_smaller)
            down_weights = _left_over(downs, ups, 1 - up_is_smaller)
            tail[block] = (
                ndtr(-a / sd)
                + (up_weights * _crossings(a, sd, up_rate, len(up_weights))).sum(axis=0)
                - (down_weights * _crossings(-a, sd, down_rate, len(down_weights))).sum(axis=0)
            )
        return tail.reshape(arrays[0].shape)


def _left_over(expected: Floats, expected_opposite: Floats, is_smaller: Floats) -> Floats:
    """Return P(over j jumps of one side are left after cancelling), a row for each j.

    Each opposite jump swallows a geometric number of them, so the total swallowed has the
    Pólya-Aeppli distribution, which follows a three-term recurrence.
    """
    cases = np.stack([expected, expected_opposite, is_smaller])
    is_new = np.append(True, (cases[:, 1:] != cases[:, :-1]).any(axis=0))
    own, opposite, alpha = cases[:, is_new]
    terms = count_limit(own)
    more_than = pdtrc(np.arange(terms)[:, None], own)

    left = np.zeros_like(more_than)
    log_chance = -opposite * alpha
    first_ratio = ratio = np.maximum(opposite * alpha * (1 - alpha), 1e-300)
    for swallowed in range(terms):
        left[: terms - swallowed] += np.exp(log_chance) * more_than[swallowed:]
        log_chance = log_chance + np.log(ratio)
        count = swallowed + 1
        ratio = (first_ratio + 2 * alpha * count - alpha**2 * swallowed / ratio) / (count + 1)
    return left[:, np.cumsum(is_new) - 1]


def _crossings(level: Floats, diffusion_sd: Floats, rate: Floats, terms: int) -> Floats:
    """Return uⱼ = bʲ · exp(b²/2 − ηa) · Hhⱼ(b − a/s) / √2π, with b = sη, a row for each j."""
    b = diffusion_sd * rate
    x = b - level / diffusion_sd
    log_steps = np.empty((terms, level.size))
    log_steps[0] = b**2 / 2 - rate * level + log_ndtr(-x)
    log_steps[1:] = np.log(b * _hh_ratios(x, terms - 1))
    return np.exp(np.cumsum(log_steps, axis=0))


def _hh_ratios(x: Floats, count: int) -> Floats:
    """Return Hhⱼ(x)/Hhⱼ₋₁(x) for j = 1 to `count`, from j·Hhⱼ = Hhⱼ₋₂ − x·Hhⱼ₋₁.

    Upwards the recurrence multiplies rounding errors by about exp(2x√j), so for larger x it is
    run downwards, from far enough out that the starting guess is forgotten.
    """
    is_small = x * math.sqrt(count) < 6
    ratios = np.empty((count, x.size))
    ratios[:, is_small] = _upwards(x[is_small], count)
    ratios[:, ~is_small] = _downwards(x[~is_small], count)
    return ratios


def _upwards(x: Floats, count: int) -> Floats:
    ratios = np.empty((count, x.size))
    ratio = math.sqrt(math.pi / 2) * erfcx(np.maximum(x, -30) / math.sqrt(2))
    for j in range(1, count + 1):
        ratios[j - 1] = ratio = (1 / ratio - x) / j
    return ratios


def _downwards(x: Floats, count: int) -> Floats:
    ratios, start = np.empty((count, x.size)), 8 * count
    ratio = 2 / (x + np.sqrt(x**2 + 4 * start + 6))
    for j in range(start, 0, -1):
        ratio = 1 / (x + (j + 1) * ratio)
        if j <= count:
            ratios[j - 1] = ratio
    return ratios
