"""Joining loans that behave alike, so that a path's cost does not grow with the book."""

from dataclasses import replace

import numpy as np
from scipy.special import logit

from ..arrays import Floats, Integers
from .loans import Loans

# The widths of the bands. A pool takes its loans' means, so the error is of second order in them.
_HEDGED_SHARE, _LGD, _LOG_COVER = 0.1, 0.2, 0.06
_SMALL_COVER, _AMPLE_COVER = 0.1, 100.0
_MEANS = ("pd", "lgd", "hedged_share", "stated_lgd", "cover", "interest_rate")


def pooled(*batches: Loans) -> Loans:
    """Join the loans that share their labels and fall in the same narrow bands.

    A pool stays inside its bands. So a large book can be pooled a batch at a time, and
    `pooled(pooled(a), pooled(b))` is `pooled(a, b)`.

    Args:
        batches: One or more sets of loans, or of pools.

    Returns:
        The pools, with summed amounts and terms weighted by exposure, whatever the loans' order.
    """
    loans = Loans.joined(batches)
    return pooled_with_places(loans[(loans.exposure > 0) | (loans.provision > 0)])[0]


def pooled_with_places(loans: Loans) -> tuple[Loans, Integers]:
    """Return the pools, and the place of each loan's pool among them."""
    loans = replace(loans, collateral_currency=loans.collateral_currency * (loans.cover > 0))
    first, pool = distinct(
        loans.currency,
        loans.segment,
        loans.owes,
        loans.earns,
        loans.defaulted,
        loans.pd_basis,
        loans.exposure > 0,
        loans.cover > 0,
        loans.collateral_currency,
        pd_band(loans.pd),
        hedged_band(loans),
        _band(loans.lgd, _LGD),
        _band(np.nan_to_num(loans.stated_lgd, nan=-1), _LGD),
        _band(np.log(np.minimum(loans.cover, _AMPLE_COVER) + _SMALL_COVER), _LOG_COVER),
    )
    typical = loans[first]
    exposure = np.bincount(pool, loans.exposure)
    weight = loans.exposure / np.where(exposure > 0, exposure, 1)[pool]

    def mean(name: str) -> Floats:
        # Counting from one member keeps a term that all of them share exact.
        values, member = getattr(loans, name), getattr(typical, name)
        return member + np.bincount(pool, weight * (values - member[pool]))

    pools = replace(
        typical,
        exposure=exposure.astype(np.float64),
        provision=np.bincount(pool, loans.provision).astype(np.float64),
        **{name: mean(name) for name in _MEANS},
    )
    return pools, pool


def distinct(*columns: np.ndarray) -> tuple[Integers, Integers]:
    """Return one row of each distinct combination, in sorted order, and each row's combination."""
    key, size = np.zeros(columns[0].size, np.int64), 1
    for column in columns:
        codes = _codes(column)
        count = int(codes.max(initial=0)) + 1
        if size * count > 2**62:
            key, size = _ranks(key), key.size
        key, size = key * count + codes, size * count
    _, first, combination = np.unique(key, return_index=True, return_inverse=True)
    return first, combination


def _codes(column: np.ndarray) -> Integers:
    """Number a column's values from zero. Small whole numbers need no sorting."""
    if column.dtype.kind == "f" or column.max(initial=0) > column.size:
        return _ranks(column)
    numbers = column.astype(np.int64)
    return numbers - numbers.min(initial=0)


def _ranks(values: np.ndarray) -> Integers:
    return np.unique(values, return_inverse=True)[1]


def pd_band(pd: Floats) -> Integers:
    """Bands narrow as the PD rises, since the hazard is steep where a stress takes it near 1."""
    return _band(np.clip(logit(pd), -20, 20) + 20 * pd, 0.2)


def hedged_band(loans: Loans) -> Integers:
    return _band(loans.hedged_share * loans.mismatched, _HEDGED_SHARE)


def _band(values: Floats, width: float) -> Integers:
    return np.rint(values / width).astype(np.int64)
