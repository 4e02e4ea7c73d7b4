"""Default as a surprise that comes at some rate: Jarrow-Turnbull, and its form with ratings.

A defaulted bond pays the share 1 − LGD at maturity. Default is independent of interest rates, so
a risky zero-coupon bond is worth the riskless one times 1 − LGD·P(default by maturity).
"""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Integers, checked, floats

_NEARLY_ONE = 1 - 1e-12


def tree_loss(period_pd: ArrayLike, lgd: ArrayLike, periods: ArrayLike) -> Floats:
    """Return the share of a riskless bond's value that default takes, on Jarrow-Turnbull's tree.

    Step back from maturity: a live bond is worth λ·(1 − LGD) + (1 − λ) × its next value. The
    branches on which interest rates move weigh the same in both bonds, and cancel.
    """
    chance = checked("period_pd", period_pd, at_least=0, at_most=1)
    recovery, steps = 1 - checked("lgd", lgd, at_least=0, at_most=1), np.asarray(periods)
    value = floats(1)
    for step in range(int(steps.max(initial=0))):
        value = np.where(step < steps, chance * recovery + (1 - chance) * value, value)
    return 1 - value


def constant_intensity_loss(one_year_pd: ArrayLike, lgd: ArrayLike, years: ArrayLike) -> Floats:
    """Return LGD·(1 − e^(−λT)), the same share in continuous time, with λ = −ln(1 − PD)."""
    survival = 1 - checked("one_year_pd", one_year_pd, at_least=0, at_most=1)
    return floats(lgd) * (1 - survival ** floats(years))


def pd_from_spread(spread: ArrayLike, lgd: ArrayLike, years: ArrayLike = 1) -> Floats:
    """Return (1 − e^(−s·T))/LGD, held between 0 and 1. It is risk-neutral."""
    loss = -np.expm1(-checked("spread", spread) * floats(years))
    return np.clip(loss / checked("lgd", lgd, above=0, at_most=1), 0, 1)


def spread_from_pd(cumulative_pd: Floats, lgd: Floats, years: Floats) -> Floats:
    """Return −ln(1 − LGD·P(default by T))/T."""
    return -np.log1p(-np.minimum(lgd * cumulative_pd, _NEARLY_ONE)) / years


def pd_term_structure(one_year: Floats, years: int) -> Floats:
    """Return, by state and for T = 0 to `years`, the chance of default by T.

    That is the default column of Pᵀ = exp(T·G), as in Jarrow, Lando and Turnbull, with no risk
    premium. Default is the last state, and absorbs.
    """
    columns = [np.eye(len(one_year))[-1]]
    for _ in range(years):
        columns.append(one_year @ columns[-1])
    return np.column_stack(columns).clip(0, 1)


def cumulative_pd(term_structure: Floats, state: Integers | int, years: Floats) -> Floats:
    """Read a term structure at any term: the intensity is constant within each year.

    Beyond the last year, that year's goes on.
    """
    log_survival = np.log1p(-np.minimum(term_structure, _NEARLY_ONE))
    year = np.minimum(years.astype(int), term_structure.shape[1] - 2)
    start, end = log_survival[state, year], log_survival[state, year + 1]
    return -np.expm1(start + (years - year) * (end - start))


def with_default_column(moves: Floats, pd: Floats) -> Floats:
    """Return a one-year matrix with these PDs, and an absorbing default as its last state.

    Survivors keep the proportions of `moves`. Those whose row is empty stay where they are.
    """
    totals = moves.sum(axis=1, keepdims=True)
    shares = np.divide(moves, totals, out=np.eye(len(pd)), where=totals > 0)
    living = np.column_stack([shares * (1 - pd[:, None]), pd])
    return np.vstack([living, np.eye(len(pd) + 1)[-1]])
