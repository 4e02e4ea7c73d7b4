"""GARCH(1,1) with a constant mean and normal errors: σ²ₜ₊₁ = ω + α·(rₜ − μ)² + β·σ²ₜ."""

from dataclasses import dataclass
from itertools import accumulate
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, checked
from ..blas import one_blas_thread

LEAST_RETURNS = 100
# A rate that is crossed from two others jitters by about 1e-16, however hard its peg.
_ROUNDING = 1e-12
_NO_ARCH_EFFECT = 1e-6
# Tried when arch's own starting point fails. In the order μ, ω, α, β, for unit variance.
_RESTARTS = ((0.0, 0.05, 0.05, 0.9), (0.0, 0.5, 0.3, 0.2))

Status = Literal["ok", "pegged", "short_history", "not_converged"]


@dataclass(frozen=True)
class Garch:
    """In the returns' own units. Unless `status` is ok, it is the constant sample variance."""

    mean: float
    omega: float
    alpha: float
    beta: float
    status: Status
    backcast: float
    """Stands for the variance and the squared error of the day before the first."""

    def variances(self, returns: Floats) -> Floats:
        """Return each day's variance as forecast the day before, and last the next day's."""
        first = self.omega + (self.alpha + self.beta) * self.backcast
        news = (self.omega + self.alpha * (returns - self.mean) ** 2).tolist()
        return np.array([*accumulate(news, lambda old, new: new + self.beta * old, initial=first)])

    def standard_errors(self, returns: Floats) -> Floats:
        """Return those of μ, ω, α and β, given the returns that were fitted.

        They are Bollerslev and Wooldridge's, which hold when errors are not normal: the root of
        the diagonal of A⁻¹BA⁻¹, with A the expected information and B the scores' outer product.
        At α = 0 the variance ignores the returns, so ω and β cannot be told apart: all are NaN.
        """
        if self.status != "ok" or self.alpha < _NO_ARCH_EFFECT:
            return np.full(4, np.nan)
        errors, variances = returns - self.mean, self.variances(returns)[:-1]
        # How each parameter moves a day's variance: directly, and through the day before's.
        ones, first = np.ones_like(errors), [0.0, 1.0, self.backcast, self.backcast]
        direct = np.column_stack([-2 * self.alpha * errors, ones, errors**2, variances])[:-1]
        slopes = accumulate(direct, lambda old, new: new + self.beta * old, initial=np.array(first))
        # In these units the four are of like size, and A is well conditioned.
        units = np.array([self.backcast**0.5, self.backcast, 1.0, 1.0])
        of_variance = np.array([*slopes]) * units / variances[:, None]
        of_mean = np.outer(variances**-0.5, units * [1, 0, 0, 0])
        shocks = (errors / np.sqrt(variances))[:, None]
        scores = of_variance * (shocks**2 - 1) / 2 + of_mean * shocks
        with one_blas_thread():
            information = of_variance.T @ of_variance / 2 + of_mean.T @ of_mean
            influences = scores @ np.linalg.pinv(information, hermitian=True)
        return units * np.sqrt((influences**2).sum(axis=0))


def fit_garch(returns: ArrayLike) -> Garch:
    """Fit by maximum likelihood, with the sample variance as backcast.

    Returns are scaled to unit variance for the search, so α and β do not depend on their unit.
    """
    returns = checked("returns", returns)
    if returns.ndim != 1 or not returns.size:
        raise ValueError("returns must be one series, and not empty")
    mean, sd = float(returns.mean()), float(returns.std())

    def constant(status: Status) -> Garch:
        return Garch(mean, sd**2, 0.0, 0.0, status, sd**2)

    if sd < _ROUNDING and len(returns) > 1:
        return constant("pegged")
    if len(returns) < LEAST_RETURNS:
        return constant("short_history")
    if (fitted := _maximise_likelihood((returns - mean) / sd)) is None:
        return constant("not_converged")
    shift, omega, alpha, beta = fitted
    return Garch(mean + shift * sd, omega * sd**2, alpha, beta, "ok", sd**2)


def _maximise_likelihood(standardised: Floats) -> list[float] | None:
    from arch import arch_model

    model = arch_model(standardised, rescale=False)
    # The search can claim success at a point that a constant variance beats.
    to_beat = -len(standardised) * (np.log(2 * np.pi) + 1) / 2 - 1e-3
    for start in (None, *map(np.array, _RESTARTS)):
        with np.errstate(all="ignore"), one_blas_thread():
            fit = model.fit(disp="off", show_warning=False, backcast=1.0, starting_values=start)
        if fit.convergence_flag == 0 and fit.loglikelihood >= to_beat:
            shift, *variance = fit.params.tolist()
            return [shift, *(max(parameter, 0.0) for parameter in variance)]
    return None
