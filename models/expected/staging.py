"""The stages of IFRS 9."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Integers, checked, floats

_DAYS_PAST_DUE = 30
_ROUNDING = 1e-12


def stages(
    defaulted: ArrayLike,
    days_past_due: ArrayLike,
    pd: ArrayLike,
    original_pd: ArrayLike,
    *,
    stated: ArrayLike = np.nan,
    pd_multiple: float = 2.0,
) -> Integers:
    """Return each loan's stage: 3 in default, 2 if its risk has risen, and otherwise 1.

    Args:
        defaulted: Whether the loan is in default.
        days_past_due: Over 30 is stage 2. NaN if it is not known.
        pd: The loan's one-year PD today.
        original_pd: That of its rating when it was made, or NaN.
        stated: The bank's own stage, which overrides the rest, or NaN.
        pd_multiple: A PD of at least so many times the original one is stage 2.
    """
    checked("pd_multiple", pd_multiple, at_least=1)
    pd, original_pd, stated = floats(pd), floats(original_pd), floats(stated)
    has_risen = (pd >= pd_multiple * original_pd * (1 - _ROUNDING)) & (pd > original_pd)
    is_worse = has_risen | (floats(days_past_due) > _DAYS_PAST_DUE)
    computed = np.where(np.asarray(defaulted, dtype=np.bool_), 3, np.where(is_worse, 2, 1))
    return checked_stages(np.where(np.isnan(stated), computed, stated))


def checked_stages(stage: ArrayLike) -> Integers:
    values = floats(stage)
    if (wrong := values[~np.isin(values, (1, 2, 3))]).size:
        raise ValueError(f"a stage must be 1, 2 or 3, not {wrong[0]:g}")
    return values.astype(np.int64)
