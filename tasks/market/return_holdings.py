"""Blocks I and II of Zambrano's proposed return (4.3): positions and options, in local money."""

import numpy as np
import pandas as pd

from ...warehouse.tables.market import POSITIONS, RETURN_OPTIONS, RETURN_POSITIONS, TRADE_VALUES
from ..analysis import Analysis, Tables
from ..capital.balance_sheet import balance_sheet
from ..context import RunContext
from ..inputs.market import Market


def compute(run: RunContext) -> Tables:
    return {RETURN_POSITIONS: _positions(run), RETURN_OPTIONS: _options(run)}


def _positions(run: RunContext) -> pd.DataFrame:
    rows = run.needed(POSITIONS)
    parts = ("assets", "liabilities", "settled", "bought", "sold")
    block = rows[["currency"]].assign(
        **{part: rows[f"{part}_ccy"] * rows["spot"] for part in parts}
    )
    on_balance = block["assets"] - block["liabilities"] + block["settled"]
    overall = on_balance + block["bought"] - block["sold"]
    return block.assign(
        balance_position=on_balance,
        global_position=overall,
        capital_share=capital_share(run, overall),
    )


def _options(run: RunContext) -> pd.DataFrame:
    if (trades := run.result(TRADE_VALUES)) is None:
        return pd.DataFrame()
    rows = trades[trades["model"] != "cash_flows"]
    return rows.assign(
        days=[(day - run.as_of).days for day in rows["maturity_date"]],
        delta=rows["delta_ccy"] * Market(run).spots(rows["currency"]),
    )


def capital_share(run: RunContext, amounts: pd.Series) -> pd.Series:
    capital = balance_sheet(run).capital
    return amounts / (capital if capital > 0 else np.nan)


ANALYSIS = Analysis(
    "return_holdings",
    1,
    compute,
    writes=(RETURN_POSITIONS, RETURN_OPTIONS),
    needs=(POSITIONS,),
    reads=(TRADE_VALUES,),
)
