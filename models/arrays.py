"""The array types that models share, and the check of their arguments."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Booleans = NDArray[np.bool_]


def floats(values: ArrayLike) -> Floats:
    return np.asarray(values, dtype=np.float64)


def checked(
    name: str,
    values: ArrayLike,
    *,
    above: float = -np.inf,
    at_least: float = -np.inf,
    at_most: float = np.inf,
) -> Floats:
    """Return `values` as floats, or raise ValueError if one is not finite or is out of bounds."""
    array = floats(values)
    # Two passes settle the usual case. A NaN fails every comparison.
    least, most = array.min(initial=np.inf), array.max(initial=-np.inf)
    if above < least and at_least <= least and most <= at_most and most < np.inf:
        return array
    for holds, requirement in (
        (np.isfinite(array), "finite"),
        (array > above, f"above {above:g}"),
        (array >= at_least, f"at least {at_least:g}"),
        (array <= at_most, f"at most {at_most:g}"),
    ):
        if not holds.all():
            raise ValueError(f"{name} must be {requirement}, not {array[~holds].flat[0]:g}")
    return array
