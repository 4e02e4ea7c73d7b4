"""Blocks I and II of Zambrano's proposed return (4.3): positions and options, in local money."""

from typing import Annotated

import numpy as np
import pandas as pd

from ...warehouse.tables.market import POSITIONS, RETURN_OPTIONS, RETURN_POSITIONS, TRADE_VALUES
from ..engine.nodes import Results, analysis
from ..state.market.today import Market
from ..state.position.capital import Capital


@analysis(version=1, writes=(RETURN_POSITIONS, RETURN_OPTIONS))
def return_holdings(
    positions: Annotated[pd.DataFrame, POSITIONS],
    trades: Annotated[pd.DataFrame | None, TRADE_VALUES],
    capital: Capital,
    market: Market,
) -> Results:
    options = pd.DataFrame() if trades is None else _options(trades, market)
    return {RETURN_POSITIONS: _positions(positions, capital), RETURN_OPTIONS: options}


def _positions(rows: pd.DataFrame, capital: float) -> pd.DataFrame:
    parts = ("assets", "liabilities", "settled", "bought", "sold")
    block = rows[["currency"]].assign(
        **{part: rows[f"{part}_ccy"] * rows["spot"] for part in parts}
    )
    on_balance = block["assets"] - block["liabilities"] + block["settled"]
    overall = on_balance + block["bought"] - block["sold"]
    return block.assign(
        balance_position=on_balance,
        global_position=overall,
        capital_share=capital_share(overall, capital),
    )


def _options(trades: pd.DataFrame, market: Market) -> pd.DataFrame:
    rows = trades[trades["model"] != "cash_flows"]
    return rows.assign(
        days=[(day - market.as_of).days for day in rows["maturity_date"]],
        delta=rows["delta_ccy"] * market.spots(rows["currency"]),
    )


def capital_share(amounts: pd.Series, capital: float) -> pd.Series:
    return amounts / (capital if capital > 0 else np.nan)
