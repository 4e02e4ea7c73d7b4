"""Where to cut a sum over the number of jumps."""

import math

import numpy as np
from scipy.special import pdtrc

from ..arrays import Floats

_NEGLIGIBLE = 1e-13


def count_limit(expected: Floats) -> int:
    """Return a count that a Poisson variable of any of these means reaches with chance < 1e-13."""
    largest = float(np.max(expected, initial=0.0))
    counts = np.arange(math.floor(largest), math.ceil(largest + 7.5 * math.sqrt(largest) + 10))
    return int(counts[pdtrc(counts, largest) >= _NEGLIGIBLE].max(initial=0)) + 2
