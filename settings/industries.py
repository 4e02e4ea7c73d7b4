"""What creditors recovered by industry: Hu and Perraudin's figures, in Palacios, section 2.8."""

from typing import NamedTuple


class Recovery(NamedTuple):
    mean: float
    sd: float
    defaults: int
    """How many defaults the two are measured on."""


RECOVERIES = {
    "transport": Recovery(0.386, 0.274, 72),
    "industrial": Recovery(0.405, 0.244, 728),
    "insurance": Recovery(0.398, 0.214, 12),
    "banking": Recovery(0.226, 0.166, 25),
    "utilities": Recovery(0.696, 0.218, 57),
    "finance": Recovery(0.456, 0.312, 11),
    "thrifts": Recovery(0.256, 0.263, 20),
    "securities": Recovery(0.154, 0.020, 2),
    "real_estate": Recovery(0.257, 0.172, 8),
    "other_non_bank": Recovery(0.248, 0.154, 15),
    "sovereign": Recovery(0.568, 0.274, 8),
}
