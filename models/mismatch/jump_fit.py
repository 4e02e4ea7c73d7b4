"""Maximum-likelihood fits of the jump models to daily log returns.

A day's return is a drift, a normal, and a Poisson number of jumps. Its density is the inverse
Fourier transform of exp(iuμ − u²σ²/2 + λ(E[e^(iuY)] − 1)), which is exact for any number of jumps
a day. Returns are standardised first, so that a fit does not depend on their scale.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, floats
from ..blas import one_blas_thread
from ..options import Kou, Merton
from ..volatility.covariance import RETURNS_PER_YEAR, annualised

Spectrum = NDArray[np.complex128]
Spectra = list[Spectrum]
Transform = Callable[..., Spectra]
"""Returns E[e^(iuY)], and then its derivative by each parameter."""
Reach = Callable[..., tuple[float, float]]
"""Returns the least and the greatest s for which E[e^(sY)] is finite."""
Bounds = Sequence[tuple[float, float]]

_GRID_POINTS = 4096
# The likelihood has no maximum if the diffusion may shrink onto the days without a move.
_LEAST_DIFFUSION = 0.1
_JUMPS_A_DAY = (1e-4, 3.0)
_MOST_JUMP = 40.0  # deviations: one move after five still years is √1260 of them
_DAMPED = 9.0  # beyond this uσ, the diffusion leaves under 1e-17 of the transform
_TIE = 1.0  # in log-likelihood
_FAINT = 1e-12  # a lower density would drown in the Fourier transform's rounding


class _Starts(NamedTuple):
    """Where to start looking for a jump's parameters."""

    usual: list[float]
    crisis: list[float]
    """One jump like the largest return. From the usual start, a lone devaluation is so unlikely
    that it pulls the search nowhere."""


def fit_merton(returns: Floats) -> Merton:
    def transform(u: Floats, mean: float, log_sd: float) -> Spectra:
        spread = (u * np.exp(log_sd)) ** 2
        normal = np.exp(1j * u * mean - spread / 2)
        return [normal, 1j * u * normal, -spread * normal]

    def reach(mean: float, log_sd: float) -> tuple[float, float]:
        before_overflow = 200 / (abs(mean) + 10 * np.exp(log_sd))
        return -before_overflow, before_overflow

    scale, largest = float(returns.std()), _largest(returns)
    bounds = [(-_MOST_JUMP, _MOST_JUMP), (np.log(0.05), np.log(_MOST_JUMP))]
    starts = _Starts(usual=[0, 0.5], crisis=[largest, np.log(abs(largest) / 2)])
    volatility, intensity, (mean, log_sd) = _fit(returns, transform, reach, starts, bounds)
    return Merton(volatility, intensity, mean * scale, np.exp(log_sd) * scale)


def fit_kou(returns: Floats) -> Kou:
    def transform(u: Floats, p: float, log_up: float, log_down: float) -> Spectra:
        up, down = 1 / (1 - 1j * u * np.exp(log_up)), 1 / (1 + 1j * u * np.exp(log_down))
        return [p * up + (1 - p) * down, up - down, p * up * (up - 1), (1 - p) * down * (down - 1)]

    def reach(_: float, log_up: float, log_down: float) -> tuple[float, float]:
        return -0.9999 / np.exp(log_down), 0.9999 / np.exp(log_up)

    scale = float(returns.std())
    # A mean jump up of one or more would make the mean rate infinite.
    size = (np.log(0.05), np.log(min(_MOST_JUMP, 0.9 / scale)))
    largest = _largest(returns)
    crisis = [0.9 if largest > 0 else 0.1, np.log(abs(largest)), np.log(abs(largest))]
    starts = _Starts(usual=[0.5, 0, 0], crisis=crisis)
    bounds = [(0, 1), size, size]
    volatility, intensity, (p, *sizes) = _fit(returns, transform, reach, starts, bounds)
    up, down = np.exp(sizes) * scale
    return Kou(volatility, intensity, p, 1 / up, 1 / down)


def _standardised(returns: Floats) -> Floats:
    return (returns - np.median(returns)) / returns.std()


def _largest(returns: Floats) -> float:
    return float(max(_standardised(returns), key=abs))


def _fit(
    returns: Floats, jump_transform: Transform, reach: Reach, starts: _Starts, bounds: Bounds
) -> tuple[float, float, Floats]:
    """Return the yearly volatility and intensity, and the standardised jump's parameters."""
    from scipy.optimize import minimize

    scale, standard = float(returns.std()), _standardised(returns)
    likelihood = _Likelihood(standard, jump_transform, reach)
    least = max(_LEAST_DIFFUSION, 1.5 * likelihood.width / _GRID_POINTS)
    bounds = [(-2, 2), (np.log(least), np.log(1.5)), np.log(_JUMPS_A_DAY).tolist(), *bounds]
    calm = max(float(np.quantile(np.abs(standard), 0.68)), least)
    guesses = [
        [0, np.log(0.8), np.log(0.03), *starts.usual],
        [0, np.log(0.4), np.log(0.4), *starts.usual],
        [0, np.log(calm), -np.log(len(returns)), *starts.crisis],
    ]
    with one_blas_thread():
        fits = [minimize(likelihood.surprise, guess, jac=True, bounds=bounds) for guess in guesses]
    best, from_crisis = min(fits, key=lambda fit: fit.fun), fits[-1]
    # A swarm of tiny jumps can gain a little by fitting the calm days' noise.
    is_tie = (from_crisis.fun - best.fun) * len(returns) < _TIE
    _, log_sd, log_jumps, *jump = (from_crisis if is_tie else best).x
    return annualised(np.exp(log_sd) * scale), np.exp(log_jumps) * RETURNS_PER_YEAR, floats(jump)


class _Likelihood:
    def __init__(self, returns: Floats, jump_transform: Transform, reach: Reach) -> None:
        self._returns, self._jump_transform, self._reach = returns, jump_transform, reach
        # Wide enough that the tails do not wrap around.
        self.width = 6 * np.abs(returns).max() + 20
        self._frequencies = 2 * np.pi * np.fft.rfftfreq(_GRID_POINTS, self.width / _GRID_POINTS)
        below, fraction = np.divmod(returns / self.width * _GRID_POINTS, 1)
        self._neighbours = (below.astype(int) + np.array([[0], [1]])) % _GRID_POINTS
        self._weights = np.array([1 - fraction, fraction])

    def surprise(self, parameters: Floats) -> tuple[float, Floats]:
        """Return minus the mean log density of the returns, and its gradient."""
        u = self._frequencies[: np.searchsorted(self._frequencies, _DAMPED / np.exp(parameters[1]))]
        exponent, slopes = self._exponent(u, parameters)
        spectrum = np.exp(exponent) / self.width
        grid = np.fft.irfft(spectrum.conj(), _GRID_POINTS, norm="forward")
        density = (grid[self._neighbours] * self._weights).sum(axis=0)
        floored = np.maximum(density, _FAINT)

        # The density is linear in the spectrum, so one transform carries every derivative back.
        pulls = self._weights * (density > _FAINT) / floored
        on_grid = np.bincount(self._neighbours.ravel(), pulls.ravel(), _GRID_POINTS)
        by_exponent = spectrum * np.fft.rfft(on_grid)[: len(u)]
        by_exponent[1 : _GRID_POINTS // 2] *= 2  # each stands for its mirror image too
        total, gradient = np.log(floored).sum(), (slopes * by_exponent).real.sum(axis=1)
        if (is_faint := density <= _FAINT).any():
            fall, by_parameter = self._fall_below_the_floor(self._returns[is_faint], parameters)
            total, gradient = total + fall, gradient + by_parameter
        return -total / len(density), -gradient / len(density)

    def _exponent(self, u: np.ndarray, parameters: Floats) -> tuple[Spectrum, Spectrum]:
        """Return ln E[e^(iuX)] for a day's return X, and its derivative by each parameter."""
        drift, log_sd, log_jumps, *jump = parameters
        spread, rate = (u * np.exp(log_sd)) ** 2, np.exp(log_jumps)
        one_jump, *by_jump = self._jump_transform(u, *jump)
        slopes = np.array([1j * u, -spread, rate * (one_jump - 1), *(rate * np.array(by_jump))])
        return 1j * u * drift - spread / 2 + slopes[2], slopes

    def _fall_below_the_floor(self, returns: Floats, parameters: Floats) -> tuple[float, Floats]:
        """Carry the log density on down by Chernoff's bound: the least of ln E[e^(sX)] − s·x.

        With a flat floor, the best fit to a fat-tailed history would ignore its one devaluation.
        """
        low, high = self._reach(*parameters[3:])
        s, step = np.full(len(returns), (low + high) / 2), (high - low) / 2
        for _ in range(4):
            tried = np.clip(s[:, None] + step * np.linspace(-1, 1, 33), low, high)
            bounds = self._exponent(-1j * tried, parameters)[0].real - tried * returns[:, None]
            s, step = tried[np.arange(len(s)), bounds.argmin(axis=1)], step / 16
        exponent, slopes = self._exponent(-1j * s, parameters)
        fall = np.minimum(exponent.real - s * returns - np.log(_FAINT), 0)
        return fall.sum(), slopes.real[:, fall < 0].sum(axis=1)
