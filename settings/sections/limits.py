"""`[limits]`: thresholds on headline figures."""

from typing import Annotated, Any

from pydantic import BeforeValidator, ValidationError, model_validator
from pydantic_core import InitErrorDetails

from ..bounds import DEPRECIATION, LARGEST_AMOUNT, Fraction, Number, rate
from ..strictness import strictness
from .fields import ByName, PositiveShare
from .section import Section

_AMOUNT = Number(-LARGEST_AMOUNT, LARGEST_AMOUNT)
_NAMES_BY_BOUNDS = {
    Fraction(-1, 1): "capital_ratio_base capital_ratio_reported capital_ratio_worst "
    "cet1_ratio_reported cet1_ratio_worst tier1_ratio_reported tier1_ratio_worst "
    "lowest_cet1_ratio lowest_tier1_ratio supervisor_ratio_worst "
    "lowest_ratio lowest_ratio_base",
    DEPRECIATION: "depreciation_to_insolvency depreciation_to_minimum "
    "depreciation_to_minimum_expected depreciation_to_tier_minimum",
    rate(0): "largest_group_to_capital largest_group_to_limit long_position_share "
    "short_position_share largest_group_to_tier1 largest_unsecured_to_tier1",
    Fraction(0, 1): "defaulted_share dollarisation mismatched_share",
    Fraction(0, 10): "default_coverage",
    Number(0, 10_000): "backtest_exceptions",
    _AMOUNT: "accounting_loss economic_capital fx_charge fx_charge_internal_model fx_es fx_var "
    "buffer_surplus unhedged_rwa "
    "fx_var_stressed gross_position mismatch_value capital_shortfall ecl ecl_mismatch "
    "ecl_shortfall largest_segment_loss provisions_required provision_shortfall",
}
THRESHOLDS = {name: bounds for bounds, names in _NAMES_BY_BOUNDS.items() for name in names.split()}
"""What a threshold on each built-in figure may be. Any other figure takes any number."""


class Limit(Section):
    """A bare number is short for `{ threshold = … }`, and `false` for `{ enabled = false }`."""

    threshold: Annotated[float, Fraction(_AMOUNT.least, _AMOUNT.most)] | None = None
    """The most that the figure may be; for one where higher is safer, the least. Each figure has
    its own [range](limits.md#ranges)."""
    warn_at: PositiveShare = 0.9
    """The use of the limit from which its status is `warning`."""
    enabled: bool = True
    """False switches off a limit that the rules set."""

    @model_validator(mode="before")
    @classmethod
    def _spelled_out(cls, written: Any) -> Any:
        if isinstance(written, bool):
            return {"enabled": written}
        return {"threshold": written} if isinstance(written, int | float | str) else written


def _fit_their_figures(written: Any) -> Any:
    """Read each threshold by its figure's bounds: 50 is a fair amount, but no share of capital."""
    if strictness().stored or not isinstance(written, dict):
        return written
    limits, problems = dict(written), []
    for name, limit in written.items():
        table = limit if isinstance(limit, dict) else {"threshold": limit}
        if name in THRESHOLDS and not isinstance(table.get("threshold"), bool | Limit | None):
            try:
                limits[name] = table | {"threshold": THRESHOLDS[name].read(table["threshold"])}
            except ValueError as error:
                problem = {"loc": (name,), "input": limit, "ctx": {"error": error}}
                problems.append(InitErrorDetails(type="value_error", **problem))
    if problems:
        raise ValidationError.from_exception_data("limits", problems)
    return limits


Limits = Annotated[ByName[Limit], BeforeValidator(_fit_their_figures)]
