"""The position that mismatched borrowers hand the bank, beside the one in its books."""

import pandas as pd

from ...warehouse.tables.market import POSITIONS
from ...warehouse.tables.mismatch import HIDDEN_POSITION, LOAN_MISMATCH
from ..analysis import Analysis, Tables
from ..context import RunContext
from ..inputs.market import Market


def _compute(run: RunContext) -> Tables:
    hidden = run.needed(LOAN_MISMATCH).groupby("risk_currency")["delta_ccy"].sum()
    positions = run.result(POSITIONS)
    reported = {} if positions is None else positions.set_index("currency")["net_ccy"].to_dict()
    currencies = pd.Series(sorted({*hidden.index, *map(str, reported)}), dtype="str")
    hidden_ccy = currencies.map(hidden).astype(float).fillna(0.0)
    reported_ccy = currencies.map(reported).astype(float)
    if positions is not None:
        reported_ccy = reported_ccy.fillna(0.0)
    spot = Market(run).spots(currencies)
    rows = {
        "currency": currencies,
        "reported_ccy": reported_ccy,
        "hidden_ccy": hidden_ccy,
        "total_ccy": reported_ccy + hidden_ccy,
        "reported": reported_ccy * spot,
        "hidden": hidden_ccy * spot,
    }
    return {HIDDEN_POSITION: pd.DataFrame(rows)}


ANALYSIS = Analysis(
    "hidden_position", 1, _compute, (HIDDEN_POSITION,), needs=(LOAN_MISMATCH,), reads=(POSITIONS,)
)
