"""`[capital]`: the capital charges for FX risk."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from ..bounds import Number, rate
from .fields import BusinessDays, ByCurrency, Confidence, Several, Share
from .section import Section


class Capital(Section):
    method: Literal["standard", "usd_base", "structural", "eclectic", "ratio_neutral"] = "standard"
    """The headline FX charge."""
    charge_in_rwa: bool = False
    """Whether risk-weighted assets take that charge. Leave it off if the `capital` dataset's
    `other_rwa` already has it."""
    rwa_per_charge: Annotated[float, Number(1, 100)] = 12.5
    """What the charge is then multiplied by."""
    loan_weights: bool = False
    """Whether loans are weighted one by one, by their own `risk_weight` or the standardised one.
    The balance's `risk_weight` then applies to its other assets alone."""
    position: Literal["delta", "notional"] = "delta"
    """What the limits on the long and short position count beside the balance: every derivative by
    its delta, or forwards, futures and swaps by their notional and no options."""
    fx_weight: Share = 0.08
    """The charge on a unit of open position."""
    fx_weights: ByCurrency[Share] = {}
    """The same, for the currencies that have a weight of their own."""
    var_confidence: Confidence = 0.99
    """The confidence level of the VaR behind `regulatory_var` and `internal_model`."""
    var_horizon_days: BusinessDays = 10
    """That VaR's holding period."""
    var_multiplier: Annotated[float, Number(0, 100, above=True)] = 3.0
    """What that VaR is multiplied by, before the backtest's plus."""
    var_mean_days: BusinessDays = 60
    """The days over which `internal_model` averages VaR."""
    backtest_plus: Annotated[Several[Annotated[float, Number(0, 10)]], Field(min_length=2)] = [
        0.0, 0.0, 0.0, 0.0, 0.0, 0.4, 0.5, 0.65, 0.75, 0.85, 1.0,
    ]  # fmt: skip
    """The plus for 0, 1, 2… exceptions in 250 days. Zeros are the green zone, and the last entry
    starts the red one."""
    volatility_rise: Annotated[float, rate(0)] = 0.25
    """The relative rise in implied volatility that `regulatory_var` charges sold options for."""
    ratio_horizon_days: BusinessDays = 252
    """The business days over which the capital ratio's volatility is simulated."""

    @field_validator("backtest_plus")
    @classmethod
    def _never_falls(cls, pluses: list[float]) -> list[float]:
        if pluses != sorted(pluses):
            raise ValueError("more exceptions cannot carry a smaller plus")
        return pluses

    def weight(self, currency: str) -> float:
        return self.fx_weights.get(currency, self.fx_weight)
