"""`[market]`: volatility and value at risk."""

from typing import Annotated, Literal

from pydantic import Field

from .section import Confidence, Days, Section


class Market(Section):
    method: Literal["historical", "parametric_sma", "parametric_ewma"] = "historical"
    """The headline VaR."""
    confidence: Confidence = 0.99
    """The confidence level of VaR and ES."""
    horizon_days: Days = 10
    """The holding period."""
    window: Annotated[int, Field(ge=2)] = 252
    """Daily returns to estimate from. With fewer, VaR is skipped."""
    ewma_decay: Annotated[float, Field(gt=0, le=1)] = 0.94
    """How much of its weight a return keeps each day."""
