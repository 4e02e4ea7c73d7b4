"""The lattice's inner loop, apart so that Numba is imported only for a book that needs it."""

import numba
import numpy as np

from ..arrays import Floats


# Ruling out NaN and signed zeros lets `max` be vectorised, and changes no result.
@numba.njit(nogil=True, cache=True, fastmath={"nnan", "nsz"})
def roll_back(payoff: Floats, alive: Floats, weights: Floats, steps: int, american: bool) -> Floats:
    """Return today's value at every node but the `steps` outermost on each side.

    `weights` are the discounted chances of moving down, staying, and moving up. `alive` is 0 at
    the nodes where the option is knocked out, and 1 elsewhere. An American holder exercises an
    instant before that, so the barrier's own node is worth its payoff.
    """
    down, stay, up = weights
    floor = payoff * american
    later = np.maximum(payoff * alive, floor)
    earlier = later.copy()
    for step in range(1, steps + 1):
        # Slices, because a loop that counts from zero is one that the compiler vectorises.
        count = len(payoff) - 2 * step
        ahead, now, least, live = later[step - 1 :], earlier[step:], floor[step:], alive[step:]
        for at in range(count):
            held = down * ahead[at] + stay * ahead[at + 1] + up * ahead[at + 2]
            now[at] = max(held * live[at], least[at])
        later, earlier = earlier, later
    return later[steps:-steps]
