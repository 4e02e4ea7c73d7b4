"""Prices and Greeks of many options of any kind at once.

The plain versions, for one option, are `tree_price`, `tree_slopes` and `tree_vega` in `lattice`.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Floats, Integers, checked
from .barrier import knock_out_greeks, knock_out_price
from .contracts import Contracts
from .grid import LEAST_VOLATILITY
from .lattice import VEGA_STEP, WIDEST_SPOT_STEP
from .trees import Trees


@dataclass(frozen=True, eq=False)
class Pricer:
    contracts: Contracts

    def prices(self, spots: Floats, which: Integers | None = None) -> Floats:
        """Return prices in the strike's currency. `spots` has a column for each of `which`."""
        which = np.arange(len(self.contracts)) if which is None else which
        terms, spots = self.contracts[which], checked("spot", spots, above=0)
        prices, has_barrier = np.empty(spots.shape), terms.has_barrier
        if (plain := ~has_barrier).any():
            prices[..., plain] = terms[plain].european(spots[..., plain]).price
        if has_barrier.any():
            prices[..., has_barrier] = knock_out_price(terms[has_barrier], spots[..., has_barrier])
        if (early := terms.american).any():
            prices[..., early] = self._american(spots[..., early], which[early], prices[..., early])
        return prices

    def slopes(self, spots: Floats) -> tuple[Floats, Floats]:
        """Return each option's delta and gamma."""
        delta, gamma, _ = self._european_greeks(spots)
        if (which := np.flatnonzero(self.contracts.american)).size:
            terms, trees = self.contracts[which], self._trees
            alive = terms.survives(spots[which])
            spot = np.where(alive, spots[which], terms.anchor)
            step = spot * np.minimum(trees.grid.spacing[which], WIDEST_SPOT_STEP)
            around = spot + step * np.array([[-1.0], [0.0], [1.0]])
            tree = trees.at(around, which)
            whole = terms.european(around).price + np.maximum(tree, 0.0)
            low, middle, high = np.where(terms.has_barrier, tree, whole)
            adds = terms.has_barrier & trees.is_premium[which]
            delta[which] = alive * (adds * delta[which] + (high - low) / (2 * step))
            gamma[which] = alive * (adds * gamma[which] + (high - 2 * middle + low) / step**2)
        return delta, gamma

    def vegas(self, spots: Floats) -> Floats:
        vega, early = self._european_greeks(spots)[2], self.contracts.american
        volatility = np.maximum((terms := self.contracts[early]).volatility, LEAST_VOLATILITY)
        low, high = (
            Pricer(replace(terms, volatility=volatility * factor)).prices(spots[early])
            for factor in (1 - VEGA_STEP, 1 + VEGA_STEP)
        )
        vega[early] = (high - low) / (2 * VEGA_STEP * volatility)
        return vega

    def _american(self, spots: Floats, which: Integers, european: Floats) -> Floats:
        terms = self.contracts[which]
        alive = terms.survives(spots)
        spots = np.where(alive, spots, terms.anchor)
        price = self._trees.at(spots, which) + european * self._trees.is_premium[which]
        return alive * np.maximum(price, np.maximum(european, terms.payoff(spots)))

    def _european_greeks(self, spots: Floats) -> Floats:
        """Return rows of delta, gamma and vega with no early exercise, by the closed forms."""
        plain, has_barrier = self.contracts.european_greeks(spots), self.contracts.has_barrier
        greeks = np.array([plain.delta, plain.gamma, plain.vega])
        if has_barrier.any():
            greeks[:, has_barrier] = knock_out_greeks(
                self.contracts[has_barrier], spots[has_barrier]
            )
        return greeks

    @cached_property
    def _trees(self) -> Trees:
        return Trees(self.contracts)
