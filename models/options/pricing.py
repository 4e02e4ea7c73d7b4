"""Option prices: by the exact formula, or from a table of it when there are many."""

import os
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from .black_scholes import BlackScholes
from .formula import Model, checked_terms, value

if TYPE_CHECKING:
    from .table import PriceTable

WORTH_A_TABLE = 50_000
"""With fewer options, building a table and loading its compiled code takes longer than it saves."""

# Small enough to stay in the processor's cache.
_OPTIONS_PER_BLOCK = 32_768


def price(
    model: Model,
    spot: ArrayLike,
    strike: ArrayLike,
    years: ArrayLike,
    local_rate: ArrayLike,
    foreign_rate: ArrayLike,
    put: ArrayLike = False,
) -> Floats:
    """Return a European option's price, in local currency per unit of foreign notional.

    `spot` and `strike` are in local currency per foreign unit, and rates are continuously
    compounded. Arguments, and the model's parameters, are scalars or arrays that broadcast.
    From 50,000 options under one jump model, prices are interpolated to within 1e-6 of spot.
    """
    terms = (*checked_terms(spot, strike, years, local_rate, foreign_rate), np.asarray(put, bool))
    together = np.broadcast(*terms)
    if together.size >= WORTH_A_TABLE and not isinstance(model, BlackScholes):
        from .table import price_table

        if table := price_table(model, float(terms[2].max())):
            flat = [np.broadcast_to(term, together.shape).reshape(-1) for term in terms]
            blocks = [
                [term[at : at + _OPTIONS_PER_BLOCK] for term in flat]
                for at in range(0, together.size, _OPTIONS_PER_BLOCK)
            ]
            with ThreadPoolExecutor(os.cpu_count()) as threads:
                prices = threads.map(lambda block: _interpolated(model, table, *block), blocks)
                return np.concatenate(list(prices)).reshape(together.shape)
    return value(model, spot, strike, years, local_rate, foreign_rate, put).price


def _interpolated(model: Model, table: "PriceTable", *terms: np.ndarray) -> Floats:
    from .table import PRICE

    spot, strike, years, local_rate, foreign_rate, put = terms
    moneyness = np.log(np.maximum(strike / spot, 1e-300)) + (foreign_rate - local_rate) * years
    level = moneyness + table.jump_drift * years
    outside = np.flatnonzero(~table.covers(level, years))
    if outside.size:
        years = years.copy()
        level[outside], moneyness[outside], years[outside] = 0, 0, 1
    share = table.at(PRICE, level, years)
    if put.any():
        share += put * np.expm1(moneyness)
    prices = np.maximum(share, 0.0) * spot * np.exp(-foreign_rate * years)
    if outside.size:
        prices[outside] = value(model, *(term[outside] for term in terms)).price
    return prices
