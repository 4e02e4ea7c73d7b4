"""The bank's own position in each foreign currency, and what it is made of."""

import numpy as np
import pandas as pd

from ...warehouse.datasets import BALANCE
from ...warehouse.declarations import LOCAL_MONEY
from ...warehouse.tables.market import POSITIONS
from ..engine.nodes import Figure, Results, analysis
from ..state.position.holdings import Position
from ..state.position.valuation import Valuer

_GROSS = Figure(
    "gross_position", "Long and short foreign positions, added without their signs", LOCAL_MONEY
)


@analysis(version=1, writes=(POSITIONS, _GROSS), needs=[BALANCE])
def positions(position: Position) -> Results:
    held = position.today
    currencies, portfolio = list(held.currencies), held.portfolio
    balance = position.balance.rows.set_index("currency")[["assets", "liabilities"]]
    rows = pd.concat([balance.add_suffix("_ccy"), _legs(position)], axis=1).reindex(currencies)
    rows = rows.fillna(0.0).assign(
        currency=currencies,
        spot=held.spots,
        delta_ccy=(portfolio.exposures - portfolio.linear) / held.spots,
        net_ccy=portfolio.exposures / held.spots,
        net=portfolio.exposures,
    )
    return {POSITIONS: rows.reset_index(drop=True), _GROSS: rows["net"].abs().sum()}


def _legs(position: Position) -> pd.DataFrame:
    trades = position.trades_on(position.as_of)
    claims = Valuer(position.prices, position.as_of).claims(trades)
    legs = np.array(claims.legs)
    parts = {
        "bought_ccy": np.maximum(legs, 0.0) * claims.is_live,
        "sold_ccy": np.maximum(-legs, 0.0) * claims.is_live,
        "settled_ccy": legs * ~claims.is_live,
    }
    totals = {name: trades.by_currency(*part) for name, part in parts.items()}
    return pd.DataFrame(totals, dtype=float)
