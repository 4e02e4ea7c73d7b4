"""The compiled loops of the credit simulations. Importing this imports Numba.

Within a band of borrowers with one chance p, the survivors before the next event number
⌊E/−ln(1 − p)⌋, E being exponential. So a scenario costs one draw an event, not one a borrower.

The kernels share one file because Numba's cache does not see a change in another.
"""

import math
from typing import TYPE_CHECKING

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ..arrays import Floats, Integers

if TYPE_CHECKING:
    from .bands import DefaultBands, MigrationBands

Streams = NDArray[np.uint64]

_compiled = njit(nogil=True, cache=True, error_model="numpy")


def _ziggurat() -> Floats:
    """Return the widths of 256 layers of equal area under e⁻ˣ (Marsaglia and Tsang), and 0."""
    tail = 7.69711747013104972
    area, widths = (1 + tail) * math.exp(-tail), [1 + tail, tail]
    while len(widths) < 256:
        widths.append(-math.log(math.exp(-widths[-1]) + area / widths[-1]))
    return np.array([*widths, 0.0])


_WIDTHS = _ziggurat()


@_compiled
def _random_bits(state: np.uint64) -> tuple[np.uint64, np.uint64]:
    """Return SplitMix64's next state and output."""
    state += np.uint64(0x9E3779B97F4A7C15)
    bits = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state, bits ^ (bits >> np.uint64(31))


@_compiled
def _fraction(bits: np.uint64) -> float:
    """Return the top 52 bits as a number strictly between 0 and 1."""
    return (float(np.int64(bits >> np.uint64(12))) + 0.5) * 2.0**-52


@_compiled
def _uniform(state: np.uint64) -> tuple[np.uint64, float]:
    state, bits = _random_bits(state)
    return state, _fraction(bits)


@_compiled
def exponential(state: np.uint64) -> tuple[np.uint64, float]:
    """Return the next state and a standard exponential, nearly always without a logarithm.

    NumPy's generators cannot be seeded for each scenario from compiled code.
    """
    while True:
        state, bits = _random_bits(state)
        layer = np.int64(bits & np.uint64(255))
        x = _fraction(bits) * _WIDTHS[layer]
        if x < _WIDTHS[layer + 1]:
            return state, x
        state, draw = _uniform(state)
        if layer == 0:
            return state, _WIDTHS[1] - math.log(draw)
        floor, ceiling = math.exp(-_WIDTHS[layer]), math.exp(-_WIDTHS[layer + 1])
        if floor + draw * (ceiling - floor) < math.exp(-x):
            return state, x


@_compiled
def _normal_cdf(x: float) -> float:
    return 0.5 * math.erfc(-x / math.sqrt(2.0))


@_compiled
def _draw_defaults(bands: "DefaultBands", factors: Floats, state: np.uint64, out: Integers) -> int:
    """Write one scenario's defaulters into `out`, and return how many they are.

    Where a band's PDs differ, jump at the highest and keep each hit with probability own/highest.
    """
    count = 0
    for band in range(len(bands.sector)):
        factor = float(factors[bands.sector[band]])
        shift_a, shift_b = -bands.least_slope[band] * factor, -bands.most_slope[band] * factor
        highest = _normal_cdf(bands.most_intercept[band] + max(shift_a, shift_b))
        if highest < 1e-300:
            continue
        lowest = _normal_cdf(bands.least_intercept[band] + min(shift_a, shift_b))
        gap_scale = -1 / math.log1p(-highest)
        at, end = int(bands.start[band]), int(bands.start[band + 1])
        while True:
            state, draw = exponential(state)
            gap = draw * gap_scale
            if gap >= end - at:
                break
            at += int(gap) + 1
            if lowest < highest:
                state, draw = _uniform(state)
                if draw * highest > lowest:
                    own = _normal_cdf(bands.intercept[at - 1] - bands.slope[at - 1] * factor)
                    if draw * highest > own:
                        continue
            out[count] = at - 1
            count += 1
    return count


@_compiled
def sum_over_defaults(
    bands: "DefaultBands", factors: Floats, streams: Streams, amounts: Floats
) -> Floats:
    """Return, for each scenario, the sum of its defaulters' amounts."""
    sums, defaulters = np.zeros(len(streams)), np.empty(len(amounts), np.int64)
    for scenario in range(len(streams)):
        total = 0.0
        for hit in range(_draw_defaults(bands, factors[scenario], streams[scenario], defaulters)):
            total += amounts[defaulters[hit]]
        sums[scenario] = total
    return sums


@_compiled
def sum_over_scenarios(
    bands: "DefaultBands", factors: Floats, streams: Streams, weights: Floats
) -> Floats:
    """Return, for each borrower, the sum of the weights of the scenarios in which it defaults."""
    sums, defaulters = np.zeros(len(bands.order)), np.empty(len(bands.order), np.int64)
    for scenario in range(len(streams)):
        for hit in range(_draw_defaults(bands, factors[scenario], streams[scenario], defaulters)):
            sums[defaulters[hit]] += weights[scenario]
    return sums


@_compiled
def list_defaults(bands: "DefaultBands", factors: Floats, streams: Streams, total: int) -> Integers:
    """Return the defaulters of one scenario after another, who are known to number `total`."""
    defaulters, filled = np.empty(total, np.int64), 0
    for scenario in range(len(streams)):
        filled += _draw_defaults(bands, factors[scenario], streams[scenario], defaulters[filled:])
    return defaulters


@_compiled
def sum_over_migrations(
    bands: "MigrationBands", factors: Floats, streams: Streams, losses: Floats
) -> Floats:
    """Return each scenario's loss, jumping from one borrower who changes state to the next."""
    states = losses.shape[1]
    sums, leaving = np.zeros(len(streams)), np.empty(states)
    for scenario in range(len(streams)):
        stream, total = streams[scenario], 0.0
        for band in range(len(bands.sector)):
            shift = -bands.slope[band] * factors[scenario, bands.sector[band]]
            # leaving[k] is the chance of ending in k or better, but not in the present state.
            moves, this_or_worse = 0.0, 1.0
            for state in range(states):
                worse = _normal_cdf(bands.intercepts[band, state] + shift)
                if state != bands.state[band]:
                    moves += this_or_worse - worse
                leaving[state], this_or_worse = moves, worse
            if moves < 1e-300:
                continue
            gap_scale = -1 / math.log1p(-min(moves, 1.0))
            at, end = int(bands.start[band]), int(bands.start[band + 1])
            while True:
                stream, draw = exponential(stream)
                gap = draw * gap_scale
                if gap >= end - at:
                    break
                at += int(gap) + 1
                stream, draw = _uniform(stream)
                destination = 0
                for state in range(states - 1):
                    destination += leaving[state] < draw * moves
                total += losses[at - 1, destination]
        sums[scenario] = total
    return sums


@_compiled
def sum_terms_over_defaults(
    bands: "DefaultBands",
    factors: Floats,
    streams: Streams,
    amounts: Floats,
    first_term: Integers,
    pairs: Integers,
    terms: Floats,
    growth: Floats,
) -> tuple[Floats, Floats]:
    """Return `sum_over_defaults`, and by scenario and currency the sum of the defaulters' terms.

    A term is a row (w, a, b) of `terms` and (base, quote) of `pairs`. It is worth
    w·max(a·growth[base] + b·growth[quote], 0), and is counted under its base.
    """
    sums, by_currency = np.zeros(len(streams)), np.zeros(growth.shape)
    defaulters = np.empty(len(amounts), np.int64)
    for scenario in range(len(streams)):
        rates, totals, total = growth[scenario], by_currency[scenario], 0.0
        for hit in range(_draw_defaults(bands, factors[scenario], streams[scenario], defaulters)):
            borrower = defaulters[hit]
            total += amounts[borrower]
            for at in range(np.uint64(first_term[borrower]), np.uint64(first_term[borrower + 1])):
                base, quote = np.uint64(pairs[at, 0]), np.uint64(pairs[at, 1])
                reach = terms[at, 1] * rates[base] + terms[at, 2] * rates[quote]
                totals[base] += terms[at, 0] * max(reach, 0.0)
        sums[scenario] = total
    return sums, by_currency
