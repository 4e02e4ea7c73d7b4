"""Telling clerical errors in a series of fixings from real moves.

Size alone condemns nothing: a spike filter removes the very days that matter. A fixing is suspect
only when its error has a known shape: a power of ten, a reciprocal, or a repeated placeholder.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..arrays import Booleans, Floats, Integers

_SPIKE = np.log(1.03)
_SPIKE_LENGTH = 3
_SPIKES_OF_A_PLACEHOLDER = 5
_BREAK = 0.15
"""The least log move that can be a slip. Near parity, a reciprocal is lost among real moves."""
_NEAR = 0.2
"""How far, in logs, the market may move on the day of a slip."""
_DAYS_TO_LOSE_TENFOLD = 92
"""Across a longer gap, inflation can explain a factor of ten."""


@dataclass(frozen=True)
class Slip:
    """The fixings from `start` up to `stop` are out of line with the one at `reference`."""

    start: int
    stop: int
    reference: int
    power: int
    """They are about 10**power times the reference; 0 if they are its reciprocal."""


def placeholders(rates: Floats) -> Floats:
    """Return each value behind five or more spikes of over 3% that end within three fixings."""
    starts = np.flatnonzero(np.diff(rates, prepend=np.nan) != 0)
    lengths = np.diff(starts, append=len(rates))[1:-1]
    moves = np.diff(np.log(rates[starts]))
    out, back = moves[:-1], moves[1:]
    undone = np.abs(out + back) < np.abs(out) / 2
    spikes = (np.abs(out) > _SPIKE) & undone & (lengths <= _SPIKE_LENGTH)
    values, counts = np.unique(rates[starts][1:-1][spikes], return_counts=True)
    return values[counts >= _SPIKES_OF_A_PLACEHOLDER]


def is_reciprocal(rates: Floats, references: Floats) -> Booleans:
    """Say where a rate is far from its reference and close to one over it."""
    distance = np.abs(np.log(rates / references))
    return (distance > _BREAK) & (
        np.abs(np.log(rates * references)) < np.minimum(distance / 10, 2 * _NEAR)
    )


def power_of_ten(rates: Floats, references: Floats) -> Integers:
    """Return k where a rate is about 10**k times its reference, and 0 elsewhere."""
    distance = np.log(rates / references)
    power = np.rint(distance / np.log(10))
    return np.where(np.abs(distance - power * np.log(10)) < _NEAR, power, 0).astype(np.int64)


def slips(rates: Floats, days: Integers, trusted: Booleans, usual_side: int = 0) -> list[Slip]:
    """Return the stretches of a series that are in the wrong unit or upside down.

    The series is cut at each large move, and each stretch is compared with the nearest good
    fixing. A slip lasts until the series comes back or reaches a `trusted` fixing: a file in
    cents and a redenomination look alike, and only a person can tell them apart.

    `usual_side` is 1 if the pair is known to trade above one, -1 if below, and 0 if unknown.
    """
    cuts = np.flatnonzero((np.abs(np.diff(np.log(rates))) > _BREAK) | np.diff(trusted)) + 1
    if not len(cuts):
        return []
    stretches = [range(*ends) for ends in pairwise([0, *cuts.tolist(), len(rates)])]
    series = _Series(rates, days, trusted)
    first = series.first_good(stretches, usual_side)
    backwards = [stretch[::-1] for stretch in stretches[first::-1]]
    return series.walk(backwards)[::-1] + series.walk(stretches[first:])


@dataclass(frozen=True)
class _Series:
    rates: Floats
    days: Integers
    trusted: Booleans

    def error(self, at: int, reference: int) -> int | None:
        """Return the `Slip.power` that separates two fixings, or None if the move may be real."""
        rate, other = self.rates[[at]], self.rates[[reference]]
        if is_reciprocal(rate, other)[0]:
            return 0
        power = int(power_of_ten(rate, other)[0])
        long_gap = abs(self.days[at] - self.days[reference]) > _DAYS_TO_LOSE_TENFOLD
        return None if power == 0 or (abs(power) == 1 and long_gap) else power

    def first_good(self, stretches: list[range], usual_side: int) -> int:
        """Start from the first stretch, unless the second shows that the first is the slip."""
        first, second = stretches[:2]
        error = self.error(second[0], first[-1])
        if error is None or self.trusted[first[0]]:
            return 0
        if error == 0 and usual_side:
            return int(usual_side * np.log(self.rates[first[-1]]) < 0)
        comes_back = len(stretches) > 2 and self.error(stretches[2][0], second[-1]) is not None
        outnumbered = len(second) >= (5 if comes_back else 2)
        return int(len(first) == 1 and outnumbered)

    def walk(self, stretches: list[range]) -> list[Slip]:
        """Judge each stretch in turn, taking the first as good."""
        found = []
        good = previous = stretches[0][-1]
        power = None
        for stretch in stretches[1:]:
            to_good, to_previous = np.abs(
                np.log(self.rates[stretch[0]] / self.rates[[good, previous]])
            )
            if self.trusted[stretch[0]]:
                power = None
            elif (error := self.error(stretch[0], good)) is not None or to_good <= to_previous:
                power = error
            previous = stretch[-1]
            if power is None:
                good = previous
            else:
                found.append(Slip(min(stretch), max(stretch) + 1, good, power))
        return found
