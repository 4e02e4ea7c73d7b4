"""Black and Litterman's blend of the market's expected returns with a manager's views."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Booleans, Floats, checked

_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Posterior:
    mean: Floats
    covariance: Floats
    """Of returns: the one given, plus the doubt that is left in the mean."""


def black_litterman(
    covariance: ArrayLike,
    prior: ArrayLike,
    picks: ArrayLike,
    views: ArrayLike,
    tau: float = 0.05,
    view_variance: ArrayLike | None = None,
) -> Posterior:
    """Return the law of returns after the views P·μ = q, whose errors have the covariance Ω.

        mean = π + τΣPᵀ(τPΣPᵀ + Ω)⁻¹(q − Pπ)
        covariance = Σ + τΣ − τΣPᵀ(τPΣPᵀ + Ω)⁻¹PτΣ

    `picks` has a row a view. `view_variance` is Ω, its diagonal or one number for all; by default
    the diagonal of τPΣPᵀ. This form inverts neither Σ nor Ω, so pegs and certain views are allowed.
    A view on a portfolio with no variance changes nothing.
    """
    sigma = np.atleast_2d(checked("covariance", covariance))
    assets = len(sigma)
    if sigma.shape != (assets, assets) or not np.allclose(sigma, sigma.T):
        raise ValueError("covariance must be a symmetric matrix")
    if np.linalg.eigvalsh(sigma).min() < -1e-10 * np.abs(sigma).max():
        raise ValueError("covariance must not give any portfolio a negative variance")
    p = np.atleast_2d(checked("picks", picks)) if np.size(picks) else np.zeros((0, assets))
    if p.shape[1:] != (assets,):
        raise ValueError(f"picks must have a row a view and {assets} columns, not {p.shape}")
    pi, q = _one_each("prior", prior, assets), _one_each("views", views, len(p))

    doubt = checked("tau", tau, above=0) * sigma
    in_views = p @ doubt @ p.T
    omega = checked(
        "view_variance", in_views.diagonal() if view_variance is None else view_variance
    )
    if omega.shape != in_views.shape:
        omega = np.diag(_one_each("view_variance", omega, len(p)))
    if view_variance is not None:
        checked("view_variance", omega.diagonal(), at_least=0)
    sizes = _uncancelled(doubt, p) + omega.diagonal()
    gain = doubt @ p.T @ _inverse(in_views + omega, sizes)
    return Posterior(pi + gain @ (q - p @ pi), sigma + doubt - gain @ p @ doubt)


def is_riskless(covariance: Floats, picks: Floats) -> Booleans:
    """Say which views are on a portfolio that cannot move, such as one peg against another."""
    return ((picks @ covariance) * picks).sum(axis=1) <= _ROUNDING * _uncancelled(covariance, picks)


def _uncancelled(covariance: Floats, picks: Floats) -> Floats:
    """Return each view's variance if no term offset another: the scale of its rounding."""
    return ((np.abs(picks) @ np.abs(covariance)) * np.abs(picks)).sum(axis=1)


def _inverse(matrix: Floats, sizes: Floats) -> Floats:
    """A pseudo-inverse. `pinv` judges rounding by the matrix itself, which may be nothing else."""
    units = np.sqrt(np.where(sizes > 0, sizes, 1.0))
    values, vectors = np.linalg.eigh(matrix / np.outer(units, units))
    kept = vectors[:, values > _ROUNDING] / units[:, None]
    return kept / values[values > _ROUNDING] @ kept.T


def _one_each(name: str, values: ArrayLike, count: int) -> Floats:
    array = checked(name, values).ravel()
    if array.size not in (1, count):
        raise ValueError(f"{name} must be one number or {count}, not {array.size}")
    return np.broadcast_to(array, count)
