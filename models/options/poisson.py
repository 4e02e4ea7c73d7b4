"""Where to cut a sum over the number of jumps."""

import math

import numpy as np

from ..arrays import Floats


def count_limit(expected: Floats) -> int:
    """Return a count that a Poisson variable of any of these means reaches with chance < 1e-13."""
    largest = float(np.max(expected, initial=0.0))
    return math.ceil(largest + 7.5 * math.sqrt(largest) + 10)
