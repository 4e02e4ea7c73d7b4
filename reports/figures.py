"""What a stored headline figure measures, and when its number is only a stand-in."""

import math
from typing import Any

from ..warehouse.datasets import BALANCE, LOANS
from ..warehouse.declarations import ResultTable
from ..warehouse.tables.capital import FIGURES, UNBOUNDED
from .stored_run import Row, StoredRun

END_OF_SEARCH = 10.0
"""The depreciation at which a reverse stress stops looking. Its figures then hold this bound."""
SEARCHED = (
    "depreciation_to_minimum",
    "depreciation_to_insolvency",
    "depreciation_to_minimum_expected",
    "depreciation_to_tier_minimum",
)
OVER_THE_HORIZON = ("fx_var", "fx_es", "fx_var_stressed")
OVER_A_YEAR = ("economic_capital", "accounting_loss")

_FROM_HISTORY = (
    *OVER_THE_HORIZON,
    *OVER_A_YEAR,
    "fx_charge_internal_model",
    "mismatch_value",
    "capital_ratio_base",
    "capital_ratio_worst",
    "depreciation_to_minimum",
    "depreciation_to_insolvency",
)
_COMPUTED_WITHOUT = {
    LOANS.name: (
        "capital_ratio_base",
        "capital_ratio_worst",
        "tier1_ratio_worst",
        "cet1_ratio_worst",
        "economic_capital",
        *SEARCHED,
    ),
    BALANCE.name: ("economic_capital",),
}
_DEFINING_SETTINGS = {
    ("bank", "minimum_ratio"): (
        "depreciation_to_minimum",
        "depreciation_to_minimum_expected",
        "capital_shortfall",
    ),
    ("market", "confidence"): OVER_THE_HORIZON,
    ("market", "horizon_days"): OVER_THE_HORIZON,
    ("market", "method"): ("fx_var", "fx_es", "backtest_exceptions", "fx_charge_internal_model"),
    ("capital", "method"): ("fx_charge",),
    ("mismatch", "model"): ("mismatch_value",),
}


def figure_rows(run: StoredRun, table: ResultTable = FIGURES) -> list[Row]:
    """Return the rows of `figures` or `limits`. A quotient with no divisor is infinite."""
    return [row | {"value": _value(row)} for row in run.rows(table)]


def figure_value(run: StoredRun, name: str) -> float | None:
    return _value(row) if (row := run.row(FIGURES, name=name)) else None


def _value(row: Row) -> float | None:
    return math.inf if row["reason"] == UNBOUNDED else row["value"]


def is_beyond_search(name: str, value: float | None) -> bool:
    return name in SEARCHED and value == END_OF_SEARCH


def is_amount(name: str, value: float | None) -> bool:
    """Say whether a value can be subtracted or drawn."""
    return value is not None and math.isfinite(value) and not is_beyond_search(name, value)


def left_out(run: StoredRun, name: str) -> str | None:
    """Return the absent dataset whose risks a measured figure would otherwise include."""
    absent = (
        dataset
        for dataset, names in _COMPUTED_WITHOUT.items()
        if name in names and not run.has(dataset)
    )
    return None if figure_value(run, name) is None else next(absent, None)


def rests_on_unfit_history(run: StoredRun, name: str) -> bool:
    """A VaR below zero is one sign: the history then holds next to no day of loss."""
    is_gain = name in OVER_THE_HORIZON and (figure_value(run, name) or 0) < 0
    return is_gain or (name in _FROM_HISTORY and run.has_unfit_history)


def yearly_confidence(run: StoredRun) -> float:
    return max(run.setting("crisis", "confidence"))


def definition(run: StoredRun, name: str) -> list[Any]:
    """Return what two runs must share for their values of a figure to measure one thing."""
    return [
        run.setting("bank", "currency"),
        *(run.setting(*key) for key, names in _DEFINING_SETTINGS.items() if name in names),
        *(run.has(dataset) for dataset, names in _COMPUTED_WITHOUT.items() if name in names),
        yearly_confidence(run) if name in OVER_A_YEAR else None,
    ]
