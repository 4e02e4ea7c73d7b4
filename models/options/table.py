"""One model's prices as a table, for pricing options by the million.

Over the discounted spot, a call's price depends only on the term T and on the level x that the
logarithm of the rate must reach. In the coordinates ln T and asinh(x/σ√T) it is smooth even a day
from expiry, so a few thousand exact values describe it. A table is used only after it has matched
the exact formula at the centre of every cell, where interpolation is at its worst.
"""

import math
from dataclasses import astuple, dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.interpolate import make_interp_spline

from ..arrays import Booleans, Floats, floats
from .formula import Model, value
from .lookup import Grid, interpolate, interpolate_rows

TOLERANCE = 3e-7
"""Of the discounted spot, for prices. Chances are held to ten times that."""
LEAST_YEARS, MOST_LEVEL = 1 / 360, 6.0
PRICE, FOREIGN_CHANCE, LOCAL_CHANCE = range(3)

# Shorter tables are quicker to build. A few sizes let scenarios and models share them.
_LONGEST_YEARS = (1.1, 11.0, 41.0)
# Changes no price by 1e-6 of spot, and gives a hard peg's kink a width to resolve.
_LEAST_VOLATILITY = 1e-7
_COLUMN_STEPS, _ROW_STEP_FACTOR = (0.12, 0.075, 0.045), 2.5
_SPLINE_DEGREE, _REFINEMENT = 9, 5
_BLOCKS_OF_ROWS = 4


@dataclass(frozen=True)
class PriceTable:
    volatility: float
    jump_drift: float
    most_years: float
    grid: Grid

    def covers(self, level: Floats, years: Floats) -> Booleans:
        return (years >= LEAST_YEARS) & (years <= self.most_years) & (np.abs(level) <= MOST_LEVEL)

    def at(self, channel: int, level: Floats, years: Floats) -> Floats:
        """Return a call's price over the discounted spot, or one of its chances of exercise."""
        z = level / (self.volatility * np.sqrt(years))
        # asinh, which NumPy's own takes twice as long over.
        width = np.copysign(np.log(np.abs(z) + np.sqrt(z * z + 1)), z)
        return interpolate(self.grid, channel, np.log(years), width)

    def rows(self, channel: int, years: Floats) -> Floats:
        """Return the grid's whole row for each of these terms."""
        return interpolate_rows(self.grid, channel, np.log(years))


def price_table(model: Model, years: float) -> PriceTable | None:
    """Return a table for terms up to `years`, or up to the longest that any table has.

    There is none for parameters that are arrays, or when no grid is accurate enough.
    """
    parameters = astuple(model)
    if any(np.ndim(parameter) for parameter in parameters):
        return None
    most_years = next((most for most in _LONGEST_YEARS if years <= most), _LONGEST_YEARS[-1])
    return verified_table(type(model)(*map(float, parameters)), most_years)


@lru_cache(maxsize=16)
def verified_table(model: Model, most_years: float) -> PriceTable | None:
    volatility = max(float(floats(model.volatility)), _LEAST_VOLATILITY)
    model = replace(model, volatility=volatility)
    reach = math.asinh(MOST_LEVEL / (volatility * math.sqrt(LEAST_YEARS)))
    for step in _COLUMN_STEPS:
        rows = _nodes(math.log(LEAST_YEARS), math.log(most_years), step * _ROW_STEP_FACTOR)
        columns = _nodes(-reach, reach, step)
        grid = _refined(_at_nodes(model, rows, columns), rows, columns)
        table = PriceTable(volatility, float(model._jump_drift()), most_years, grid)
        if _matches(table, model, *((nodes[1:] + nodes[:-1]) / 2 for nodes in (rows, columns))):
            return table
    return None


def _nodes(first: float, last: float, step: float) -> Floats:
    """Reach a step past each end, where a lookup finds its outer neighbours."""
    return np.linspace(first - step, last + step, math.ceil((last - first) / step) + 3)


def _refined(values: Floats, rows: Floats, columns: Floats) -> Grid:
    """Fill in a grid so fine that a cubic is enough, by splines through the exact values."""
    spacing = []
    for axis, nodes in ((1, rows), (2, columns)):
        fine = np.linspace(nodes[0], nodes[-1], _REFINEMENT * (len(nodes) - 1) + 1)
        values = make_interp_spline(nodes, values, _SPLINE_DEGREE, axis=axis)(fine)
        spacing += [fine[0], fine[1] - fine[0]]
    return Grid(np.ascontiguousarray(values), *spacing)


def _matches(table: PriceTable, model: Model, rows: Floats, columns: Floats) -> bool:
    level, years = np.broadcast_arrays(*_level_and_years(model, rows, columns))
    covered = table.covers(level, years)
    level, years = level[covered], years[covered]
    short = years <= _LONGEST_YEARS[0]
    exact = np.hstack([_exact(model, level[part], years[part]) for part in (short, ~short)])
    errors = [
        np.abs(table.at(channel, level, years) - exact[channel]).max() for channel in range(3)
    ]
    return bool(errors[PRICE] <= TOLERANCE and np.max(errors) <= 10 * TOLERANCE)


def _level_and_years(model: Model, rows: Floats, columns: Floats) -> tuple[Floats, Floats]:
    years = np.exp(rows)[:, None]
    return np.sinh(columns) * floats(model.volatility) * np.sqrt(years), years


def _at_nodes(model: Model, rows: Floats, columns: Floats) -> Floats:
    """Return the three channels. Short terms are priced apart, as they need fewer jumps."""
    blocks = np.array_split(rows, _BLOCKS_OF_ROWS)
    return np.hstack([_exact(model, *_level_and_years(model, block, columns)) for block in blocks])


def _exact(model: Model, level: Floats, years: Floats) -> Floats:
    # Far outside what the table covers, strikes would overflow.
    strike = np.exp(np.clip(level - model._jump_drift() * years, -200, 200))
    return np.array(value(model, 1.0, strike, years, 0.0, 0.0))
