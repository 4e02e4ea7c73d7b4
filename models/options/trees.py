"""Many American options' trees. Each is rolled back once, however often it is asked for a price.

A tree's first row holds today's value at every node, so it is a table in the rate. It is made a
block of nodes at a time, wherever spots fall. `lattice.on_nodes` is the plain version.
"""

import numpy as np

from ..arrays import Booleans, Floats, Integers
from .contracts import Contracts
from .grid import FARTHEST, cubic, grid_of
from .lattice import roll_back

_BLOCK = 32
_WIDTH = _BLOCK + 3
"""A cubic that starts on a block's last node reads three more."""
_WORTH_THE_KERNEL = 20


class Trees:
    def __init__(self, contracts: Contracts) -> None:
        self._contracts, self._anchor = contracts, contracts.anchor
        self.grid = grid_of(contracts)
        self.is_premium: Booleans = ~(contracts.payoff(contracts.barrier) > 0)
        """Whether the tree gives what early exercise adds, and not the whole price."""
        # Sorted keys and their rows, replaced together so that threads may share them.
        self._made: tuple[Integers, Floats] = np.empty(0, np.int64), np.empty((0, _WIDTH))

    def at(self, spots: Floats, which: Integers) -> Floats:
        """Return the trees' part of the price. `spots` has a column for each of `which`."""
        terms = self._contracts[which]
        place = np.log(spots / self._anchor[which]) / self.grid.spacing[which]
        first = np.floor(place).astype(np.int64) - 1
        if terms.has_barrier.any():
            live = np.where(terms.barrier_is_above, np.minimum(first, -3), np.maximum(first, 0))
            first = np.where(terms.has_barrier, live, first)
        # The anchor is in the middle of a block, which then holds most days' spots.
        block, node = np.divmod(first + _BLOCK // 2, _BLOCK)
        rows, row = self._rows(block * len(self._contracts) + which)
        a, b, c, d = (rows.take(row * _WIDTH + node + ahead) for ahead in range(4))
        values = cubic(a, b, c, d, place - first)
        if (expired := terms.years == 0).any():
            return np.where(expired, terms.payoff(spots) * ~self.is_premium[which], values)
        return values

    def _rows(self, wanted: Integers) -> tuple[Floats, Integers]:
        """Return the rows made so far, and each key's place among them."""
        keys, rows = self._made
        row = np.searchsorted(keys, wanted)
        is_made = keys.take(row, mode="clip") == wanted if len(keys) else np.zeros_like(row, bool)
        if is_made.all():
            return rows, row
        new = np.unique(wanted[~is_made])
        block, option = np.divmod(new, len(self._contracts))
        among = np.searchsorted(keys, new)
        rows = np.insert(rows, among, self._rolled(option, block * _BLOCK - _BLOCK // 2), axis=0)
        keys = np.insert(keys, among, new)
        self._made = keys, rows
        return rows, np.searchsorted(keys, wanted)

    def _rolled(self, option: Integers, start: Integers) -> Floats:
        terms, anchor = self._contracts[option], self._anchor[option]
        grid = self.grid
        steps, spacing, weights = grid.steps[option], grid.spacing[option], grid.weights[option]
        is_premium, rows = self.is_premium[option], np.empty((len(option), _WIDTH))
        if self._contracts.american.sum() >= _WORTH_THE_KERNEL:
            from .trees_kernel import fill_rows

            side = np.where(terms.barrier_is_above, 1, -1) * terms.has_barrier
            payoffs = terms.strike, terms.put, side, is_premium
            fill_rows(rows, start, anchor, steps, spacing, weights, *payoffs)
            return rows
        for at, count in enumerate(steps.tolist()):
            nodes, one = np.arange(-count, _WIDTH + count) + start[at], terms[np.array([at])]
            rates = anchor[at] * np.exp(np.clip(nodes * spacing[at], -FARTHEST, FARTHEST))
            tree = one.payoff(rates), one.survives(rates), weights[at], count
            rows[at] = roll_back(*tree, True) - (roll_back(*tree, False) if is_premium[at] else 0)
        return rows
