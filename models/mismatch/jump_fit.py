"""Maximum-likelihood fits of the jump models to daily log returns.

A day's return is a drift, a normal, and a Poisson number of jumps. Its density is the inverse
Fourier transform of exp(iuμ − u²σ²/2 + λ(E[e^(iuY)] − 1)), which is exact for any number of jumps
a day. Returns are standardised first, so that a fit does not depend on their scale.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, floats
from ..options import Kou, Merton
from ..volatility.covariance import RETURNS_PER_YEAR, annualised

Transform = Callable[..., NDArray[np.complex128]]
Bounds = Sequence[tuple[float, float]]

_GRID_POINTS = 4096
# The likelihood has no maximum if the diffusion may shrink onto the days without a move.
_LEAST_DIFFUSION = 0.1
_JUMPS_A_DAY = (1e-4, 3.0)


def fit_merton(returns: Floats) -> Merton:
    def transform(u: Floats, mean: float, log_sd: float) -> NDArray[np.complex128]:
        return np.exp(1j * u * mean - (u * np.exp(log_sd)) ** 2 / 2)

    scale = float(returns.std())
    bounds = [(-20, 20), (np.log(0.05), np.log(30))]
    volatility, intensity, (mean, log_sd) = _fit(returns, transform, [0.0, 0.5], bounds)
    return Merton(volatility, intensity, mean * scale, np.exp(log_sd) * scale)


def fit_kou(returns: Floats) -> Kou:
    def transform(u: Floats, p: float, log_up: float, log_down: float) -> NDArray[np.complex128]:
        return p / (1 - 1j * u * np.exp(log_up)) + (1 - p) / (1 + 1j * u * np.exp(log_down))

    scale = float(returns.std())
    # A mean jump up of one or more would make the mean rate infinite.
    size = (np.log(0.05), np.log(min(30, 0.9 / scale)))
    volatility, intensity, (p, *sizes) = _fit(returns, transform, [0.5, 0, 0], [(0, 1), size, size])
    up, down = np.exp(sizes) * scale
    return Kou(volatility, intensity, p, 1 / up, 1 / down)


def _fit(
    returns: Floats, jump_transform: Transform, start: list[float], bounds: Bounds
) -> tuple[float, float, Floats]:
    """Return the yearly volatility and intensity, and the standardised jump's parameters."""
    from scipy.optimize import minimize

    scale = float(returns.std())
    standard = (returns - np.median(returns)) / scale
    # Wide enough that the tails do not wrap around.
    width = 6 * np.abs(standard).max() + 20
    grid = (np.arange(_GRID_POINTS) / _GRID_POINTS - 0.5) * width
    u = 2 * np.pi * np.fft.rfftfreq(_GRID_POINTS, width / _GRID_POINTS)
    least = max(_LEAST_DIFFUSION, 1.5 * width / _GRID_POINTS)

    def surprise(parameters: Floats) -> float:
        drift, log_sd, log_jumps, *jump = parameters
        exponent = 1j * u * drift - (u * np.exp(log_sd)) ** 2 / 2
        exponent += np.exp(log_jumps) * (jump_transform(u, *jump) - 1)
        density = np.fft.fftshift(np.fft.irfft(np.exp(exponent).conj())) * _GRID_POINTS / width
        return -float(np.log(np.maximum(np.interp(standard, grid, density), 0) + 1e-12).mean())

    shared = [(-2, 2), (np.log(least), np.log(1.5)), np.log(_JUMPS_A_DAY)]
    fits = [
        minimize(surprise, [0, np.log(sd), np.log(jumps), *start], bounds=[*shared, *bounds])
        for sd, jumps in ((0.8, 0.03), (0.4, 0.4))
    ]
    _, log_sd, log_jumps, *jump = min(fits, key=lambda fit: fit.fun).x
    return annualised(np.exp(log_sd) * scale), np.exp(log_jumps) * RETURNS_PER_YEAR, floats(jump)
