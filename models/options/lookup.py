"""Cubic interpolation in a price table, compiled. `formula.value` is its plain version."""

from typing import NamedTuple

import numpy as np
from numba import njit

from ..arrays import Floats


class Grid(NamedTuple):
    values: Floats
    """By channel, row and column, at evenly spaced coordinates."""
    first_row: float
    row_step: float
    first_column: float
    column_step: float


@njit(inline="always")
def weights(t: float) -> tuple[float, float, float, float]:
    """Return Lagrange's weights for the nodes at −1, 0, 1 and 2."""
    inner, outer = t * (t - 1) / 6, (t + 1) * (t - 2) / 2
    return -inner * (t - 2), outer * (t - 1), -outer * t, inner * (t + 1)


@njit(inline="always")
def slope_weights(t: float) -> tuple[float, float, float, float]:
    """Return the derivatives of `weights`."""
    half = t * t / 2
    return t - half - 1 / 3, 3 * half - 2 * t - 0.5, 1 + t - 3 * half, half - 1 / 6


@njit(inline="always")
def along(values: Floats, row: int, at: int, weight: tuple[float, float, float, float]) -> float:
    """Weigh the four entries of a row around `at`. Unsigned indices skip the test for wrapping."""
    row_at, first = np.uintp(row), np.uintp(at - 1)
    return (
        weight[0] * values[row_at, first]
        + weight[1] * values[row_at, first + np.uintp(1)]
        + weight[2] * values[row_at, first + np.uintp(2)]
        + weight[3] * values[row_at, first + np.uintp(3)]
    )


@njit(nogil=True, cache=True, fastmath=True)
def interpolate(grid: Grid, channel: int, rows: Floats, columns: Floats) -> Floats:
    """Return the channel at these coordinates, which the table must cover."""
    values, found = grid.values[channel], np.empty(rows.size)
    for at in range(rows.size):
        row = (rows[at] - grid.first_row) / grid.row_step
        column = (columns[at] - grid.first_column) / grid.column_step
        i, j = int(row), int(column)
        down, across = weights(row - i), weights(column - j)
        found[at] = (
            down[0] * along(values, i - 1, j, across)
            + down[1] * along(values, i, j, across)
            + down[2] * along(values, i + 1, j, across)
            + down[3] * along(values, i + 2, j, across)
        )
    return found


@njit(nogil=True, cache=True, fastmath=True)
def interpolate_rows(grid: Grid, channel: int, rows: Floats) -> Floats:
    values = grid.values[channel]
    found = np.empty((rows.size, values.shape[1]))
    for at in range(rows.size):
        row = (rows[at] - grid.first_row) / grid.row_step
        (a, b, c, d), near = weights(row - int(row)), values[int(row) - 1 : int(row) + 3]
        for j in range(values.shape[1]):
            found[at, j] = a * near[0, j] + b * near[1, j] + c * near[2, j] + d * near[3, j]
    return found
