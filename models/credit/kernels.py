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
Positions = NDArray[np.uint32]
Room = tuple[Positions, Positions, Floats]

_compiled = njit(nogil=True, cache=True, error_model="numpy")

_ALL_BUT_ONE = 1 - 2.0**-53
_DRAWS_AT_ONCE = 128
_STEP = np.uint64(0x9E3779B97F4A7C15)
_ROOT_HALF_BITS = np.float64(math.sqrt(0.5)).view(np.int64)
_ATANH_SERIES = tuple(2 / power for power in range(15, 0, -2))


@_compiled
def _uniform(state: np.uint64) -> tuple[np.uint64, float]:
    """Return SplitMix64's next state, and a number strictly between 0 and 1.

    NumPy's generators cannot be seeded for each scenario from compiled code.
    """
    state += _STEP
    bits = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    bits ^= bits >> np.uint64(31)
    return state, (float(np.int64(bits >> np.uint64(12))) + 0.5) * 2.0**-52


@_compiled
def logarithm(x: float) -> float:
    """Return ln x to a relative 1e-13. Unlike `math.log`, this compiles to vector instructions.

    With x = 2ᵏ·m and m within a factor √2 of one, ln x = k·ln 2 + 2·atanh((m − 1)/(m + 1)).
    """
    bits = np.float64(x).view(np.int64)
    power = (bits - _ROOT_HALF_BITS) >> 52
    near_one = float(np.int64(bits - (power << 52)).view(np.float64))
    ratio, series = (near_one - 1) / (near_one + 1), 0.0
    for coefficient in _ATANH_SERIES:
        series = series * (ratio * ratio) + coefficient
    return float(power) * math.log(2) + ratio * series


@_compiled
def fill_with_exponentials(state: np.uint64, draws: Floats) -> np.uint64:
    """Write standard exponentials into `draws`, and return the next state."""
    for at in range(len(draws)):
        state, draw = _uniform(state)
        draws[at] = -logarithm(draw)
    return state


@_compiled
def _normal_cdf(x: float) -> float:
    return 0.5 * math.erfc(-x / math.sqrt(2.0))


@_compiled
def chord_error(low: float, high: float) -> float:
    """Bound how far Φ is from its chord between these points, as a share of its rise.

    The gap is at most w²/8 × max|x·φ(x)| over a width w. Across it, φ changes by at most the
    factor e^y ≤ 1 + 2y, y being w·max|x|. From y = 1 on, the bound is a whole rise.
    """
    change = (high - low) * max(abs(low), abs(high))
    return change * (1 + 2 * change) / 8 if change < 1 else 1.0


@_compiled
def _room_for_defaults(bands: "DefaultBands") -> Room:
    """Return space for a scenario's defaulters, for those in doubt, and for its draws."""
    size = len(bands.order)
    return np.empty(size, np.uint32), np.empty(size, np.uint32), np.empty(_DRAWS_AT_ONCE)


@_compiled
def _draw_defaults(
    bands: "DefaultBands", factors: Floats, state: np.uint64, room: Room
) -> Positions:
    """Return one scenario's defaulters, as a view of `room`.

    Where a band's PDs differ, jump at the highest. The gap's fractional part is independent of its
    whole part, and says which hits the lowest PD would have made too. The few others default with
    probability (own − lowest)/(highest − lowest), which Φ's chord nearly always settles.
    """
    defaulters, doubtful, draws = room
    count, used = np.uint64(0), np.uint64(_DRAWS_AT_ONCE)
    for band in range(len(bands.sector)):
        factor = float(factors[bands.sector[band]])
        shift_a, shift_b = -bands.least_slope[band] * factor, -bands.most_slope[band] * factor
        low = bands.least_intercept[band] + min(shift_a, shift_b)
        high = bands.most_intercept[band] + max(shift_a, shift_b)
        highest = lowest = min(_normal_cdf(high), _ALL_BUT_ONE)
        if highest < 1e-300:
            continue
        gap_scale, sure_below = -1 / math.log1p(-highest), 1.0
        if low < high:
            lowest = min(_normal_cdf(low), highest)
            sure_below = -math.log1p(-lowest) * gap_scale
        at, end, doubts = int(bands.start[band]), int(bands.start[band + 1]), np.uint64(0)
        while True:
            if used == _DRAWS_AT_ONCE:
                state, used = fill_with_exponentials(state, draws), np.uint64(0)
            gap, used = min(draws[used] * gap_scale, 2.0**52), used + np.uint64(1)
            at += int(gap)
            if at >= end:
                break
            # Both are written, and one is kept: a branch here would often be guessed wrong.
            is_sure = gap - np.floor(gap) < sure_below
            defaulters[count], doubtful[doubts] = at, at
            count, doubts, at = count + np.uint64(is_sure), doubts + np.uint64(not is_sure), at + 1
        error = chord_error(low, high)
        for hit in doubtful[:doubts]:
            state, draw = _uniform(state)
            own = bands.intercept[hit] - bands.slope[hit] * factor
            share = (own - low) / (high - low)
            if abs(draw - share) <= error:
                share = (_normal_cdf(own) - lowest) / (highest - lowest)
            defaulters[count], count = hit, count + np.uint64(draw < share)
    return defaulters[:count]


@_compiled
def sum_over_defaults(
    bands: "DefaultBands", factors: Floats, streams: Streams, amounts: Floats
) -> Floats:
    """Return, for each scenario, the sum of its defaulters' amounts."""
    sums, room = np.zeros(len(streams)), _room_for_defaults(bands)
    for scenario in range(len(streams)):
        total = 0.0
        for borrower in _draw_defaults(bands, factors[scenario], streams[scenario], room):
            total += amounts[borrower]
        sums[scenario] = total
    return sums


@_compiled
def sum_over_scenarios(
    bands: "DefaultBands", factors: Floats, streams: Streams, weights: Floats
) -> Floats:
    """Return, for each borrower, the sum of the weights of the scenarios in which it defaults."""
    sums, room = np.zeros(len(bands.order)), _room_for_defaults(bands)
    for scenario in range(len(streams)):
        for borrower in _draw_defaults(bands, factors[scenario], streams[scenario], room):
            sums[borrower] += weights[scenario]
    return sums


@_compiled
def list_defaults(bands: "DefaultBands", factors: Floats, streams: Streams, total: int) -> Integers:
    """Return the defaulters of one scenario after another, who are known to number `total`."""
    defaulters, room, filled = np.empty(total, np.int64), _room_for_defaults(bands), 0
    for scenario in range(len(streams)):
        for borrower in _draw_defaults(bands, factors[scenario], streams[scenario], room):
            defaulters[filled], filled = borrower, filled + 1
    return defaulters


@_compiled
def sum_over_migrations(
    bands: "MigrationBands", factors: Floats, streams: Streams, losses: Floats
) -> Floats:
    """Return each scenario's loss, jumping from one borrower who changes state to the next."""
    states = losses.shape[1]
    sums, leaving, draws = np.zeros(len(streams)), np.empty(states), np.empty(_DRAWS_AT_ONCE)
    for scenario in range(len(streams)):
        stream, total, used = streams[scenario], 0.0, _DRAWS_AT_ONCE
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
                if used == _DRAWS_AT_ONCE:
                    stream, used = fill_with_exponentials(stream, draws), 0
                gap, used = draws[used] * gap_scale, used + 1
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
    room = _room_for_defaults(bands)
    for scenario in range(len(streams)):
        rates, totals, total = growth[scenario], by_currency[scenario], 0.0
        for borrower in _draw_defaults(bands, factors[scenario], streams[scenario], room):
            total += amounts[borrower]
            for at in range(np.uint64(first_term[borrower]), np.uint64(first_term[borrower + 1])):
                base, quote = np.uint64(pairs[at, 0]), np.uint64(pairs[at, 1])
                reach = terms[at, 1] * rates[base] + terms[at, 2] * rates[quote]
                totals[base] += terms[at, 0] * max(reach, 0.0)
        sums[scenario] = total
    return sums, by_currency
