"""An exchange rate that diffuses and never jumps."""

from dataclasses import dataclass
from typing import Self

from numpy.typing import ArrayLike
from scipy.special import ndtr

from ..arrays import Floats, checked, floats


@dataclass(frozen=True)
class BlackScholes:
    """dS/S = (r − r*) dt + σ dW, with `volatility` σ a year (Garman and Kohlhagen)."""

    volatility: ArrayLike

    def __post_init__(self) -> None:
        checked("volatility", self.volatility, at_least=0)

    def _jump_drift(self) -> Floats:
        return floats(0.0)

    def _in_foreign_measure(self) -> Self:
        return self

    def _tail(self, level: Floats, diffusion_sd: Floats, years: Floats) -> Floats:
        return ndtr(-level / diffusion_sd)
