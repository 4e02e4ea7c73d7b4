"""The position that mismatched borrowers hand the bank, beside the one in its books."""

from typing import Annotated

import pandas as pd

from ...warehouse.tables.market import POSITIONS
from ...warehouse.tables.mismatch import HIDDEN_POSITION, LOAN_MISMATCH
from ..engine.batches import Batches
from ..engine.nodes import analysis
from ..state.market.today import Market


@analysis(version=1, writes=HIDDEN_POSITION)
def hidden_position(
    loans: Annotated[Batches[pd.DataFrame], LOAN_MISMATCH],
    positions: Annotated[pd.DataFrame | None, POSITIONS],
    market: Market,
) -> pd.DataFrame:
    hidden = loans.added(lambda rows: rows.groupby("risk_currency")["delta_ccy"].sum())
    reported = {} if positions is None else positions.set_index("currency")["net_ccy"].to_dict()
    currencies = pd.Series(sorted({*hidden.index, *map(str, reported)}), dtype="str")
    hidden_ccy = currencies.map(hidden).astype(float).fillna(0.0)
    reported_ccy = currencies.map(reported).astype(float)
    if positions is not None:
        reported_ccy = reported_ccy.fillna(0.0)
    spot = market.spots(currencies)
    rows = {
        "currency": currencies,
        "reported_ccy": reported_ccy,
        "hidden_ccy": hidden_ccy,
        "total_ccy": reported_ccy + hidden_ccy,
        "reported": reported_ccy * spot,
        "hidden": hidden_ccy * spot,
    }
    return pd.DataFrame(rows)
